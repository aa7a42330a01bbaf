# Usage: unshare -rnm sh two_hosts.sh FOLDER COMMAND...
# Runs COMMAND on a login host with two more hosts, 10.77.0.2 and .3, on a private switch. Each has
# its own name, temporary folder and shared memory. FOLDER/ssh runs a command on one of them.
set -eu
folder=$1
shift
holders=""
trap 'kill $holders' EXIT

ip link set lo up
ip link add switch type bridge
ip address add 10.77.0.1/24 dev switch
ip link set switch up
for n in 2 3; do
    unshare -nmu sleep 600 >/dev/null 2>&1 &
    holder=$!
    holders="$holders $holder"
    echo $holder >"$folder/10.77.0.$n"
    while [ "$(cat /proc/$holder/comm)" = sh ] || [ "$(cat /proc/$holder/comm)" = unshare ]; do
        sleep 0.01
    done
    ip link add port$n type veth peer name eth0 netns $holder
    ip link set port$n master switch up
    nsenter -t $holder -n -m -u sh -ec "
        hostname host$n
        ip link set lo up
        ip address add 10.77.0.$n/24 dev eth0
        ip link set eth0 up
        mount -t tmpfs none '$TMPDIR'
        mount -t tmpfs none /dev/shm"
done

cat >"$folder/ssh" <<SCRIPT
#!/bin/sh
while [ "\${1#-}" != "\$1" ]; do shift; done
host=\$1
shift
[ \$host = 10.77.0.3 ] && export PARLS_CPU=${SECOND_HOST_CPU:-}
exec nsenter -t "\$(cat "$folder/\$host")" -n -m -u sh -c "\$*"
SCRIPT
chmod +x "$folder/ssh"

"$@"
for holder in $holders; do
    nsenter -t $holder -m find "$TMPDIR" -name 'parls-run-*'
done >"$folder/left behind"
