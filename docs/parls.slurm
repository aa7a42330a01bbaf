#!/bin/sh
# sbatch parls.slurm GRAPH [options of parls solve]
#SBATCH --job-name=parls
#SBATCH --ntasks=128
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00

# Activate the environment that holds Par-LS here.

# The MPICH wheel starts through PMI-2. With your site's MPI, load it and use the type that your
# site documents: `srun --mpi=list` shows them, and Open MPI takes pmix.
mpi=pmi2

# The limit leaves five minutes for reading, compiling and starting. Watch from a login node with
#   parls-tui --replay parls-JOBID.jsonl
exec srun --mpi=$mpi --kill-on-bad-exit parls solve --time-limit 3300 \
    --record "parls-$SLURM_JOB_ID.jsonl" --output "parls-$SLURM_JOB_ID.json" "$@"
