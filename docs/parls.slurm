#!/bin/sh
# sbatch parls.slurm GRAPH [options of parls solve]
#SBATCH --job-name=parls
#SBATCH --ntasks=128
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00

# Load your site's MPI and the environment that holds Par-LS here.

# The limit leaves five minutes for reading, compiling and starting. Watch from a login node with
#   parls-tui --replay parls-JOBID.jsonl
exec srun parls solve --time-limit 3300 \
    --record "parls-$SLURM_JOB_ID.jsonl" --output "parls-$SLURM_JOB_ID.json" "$@"
