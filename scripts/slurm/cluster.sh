#!/usr/bin/env bash
# A private Slurm of two nodes on loopback, for the tests. All of it lives in DIR, and it leaves any other Slurm alone.
#
#     scripts/slurm/cluster.sh start DIR
#     SLURM_CONF=DIR/slurm.conf sinfo
#     scripts/slurm/cluster.sh stop DIR
#
# Debian's packages: slurmctld slurmd slurm-client munge. DIR must be new, and its path short and without spaces.
set -euo pipefail
PATH=$PATH:/usr/sbin

nodes=(node1 node2)

fail() {
  echo "$1" >&2
  exit 1
}

free_ports() {
  node -e '
    const servers = [0, 1, 2].map(() => require("node:net").createServer().listen(0, "127.0.0.1"));
    Promise.all(servers.map((server) => require("node:events").once(server, "listening"))).then(() => {
      console.log(servers.map((server) => server.address().port).join(" "));
      for (const server of servers) server.close();
    });'
}

write_config() {
  local controller first second
  read -r controller first second < <(free_ports)
  cat >"$SLURM_CONF" <<CONFIG
ClusterName=loopback
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$dir/munge.socket
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
StateSaveLocation=$dir/state
SlurmctldPidFile=$dir/state/slurmctld.pid
SlurmctldLogFile=$dir/slurmctld.log
SlurmdSpoolDir=$dir/%n
SlurmdPidFile=$dir/%n/slurmd.pid
SlurmdLogFile=$dir/%n.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
ReturnToService=2
KillWait=5
# Small, so that a test reaches it.
MaxArraySize=4
NodeName=node1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=$first CPUs=2
NodeName=node2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=$second CPUs=2
PartitionName=main Nodes=node1,node2 Default=YES State=UP
CONFIG
}

# Runs a daemon in the background, under a name that `stop` finds it by.
launch() {
  local name=$1
  shift
  setsid "$@" </dev/null >"$dir/$name.out" 2>&1 &
  echo $! >"$dir/$name.pid"
}

# Tries a command for up to 20 seconds.
await() {
  local deadline=$((SECONDS + 20))
  until "$@"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.1
  done
}

listens() { (: <>"/dev/tcp/127.0.0.1/$(sed -n 's/^SlurmctldPort=//p' "$SLURM_CONF")") 2>/dev/null; }
nodes_are_idle() { [[ $(sinfo --noheader --Node --format=%t 2>/dev/null | grep -cx idle) == "${#nodes[@]}" ]]; }
queue_is_empty() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }

# A process number may have been given to another since, so its environment must name this cluster.
is_ours() { grep -qzxF "SLURM_CONF=$SLURM_CONF" "/proc/$1/environ" 2>/dev/null; }
has_ended() { ! is_ours "$1"; }

start() {
  [[ ! -e $SLURM_CONF ]] || fail "$dir holds a cluster already. Stop it and delete the folder, or name another."
  mkdir -p "$dir/state" "${nodes[@]/#/$dir/}"
  write_config
  trap 'tail -n 5 "$dir"/*.out >&2; stop' EXIT

  mungekey --create --keyfile "$dir/munge.key"
  # Without --force, munged refuses a folder that others cannot enter.
  launch munged munged --foreground --force --socket "$dir/munge.socket" --key-file "$dir/munge.key" \
    --pid-file "$dir/state/munged.pid" --seed-file "$dir/state/munged.seed"
  await test -S "$dir/munge.socket" || fail "munged did not start."
  launch slurmctld slurmctld -D
  await listens || fail "slurmctld did not start."
  for node in "${nodes[@]}"; do launch "$node" slurmd -D -N "$node"; done
  await nodes_are_idle || fail "The nodes did not come up."
  trap - EXIT
}

stop() {
  [[ -e $SLURM_CONF ]] || return 0
  if [[ -e $dir/slurmctld.pid ]] && is_ours "$(<"$dir/slurmctld.pid")" && listens; then
    scancel --partition=main || true
    await queue_is_empty || true
  fi
  local name pid
  for name in "${nodes[@]}" slurmctld munged; do
    [[ -e $dir/$name.pid ]] || continue
    pid=$(<"$dir/$name.pid")
    if is_ours "$pid"; then
      kill "$pid"
      await has_ended "$pid" || kill -KILL "$pid"
    fi
    rm "$dir/$name.pid"
  done
}

[[ $# == 2 && $1 =~ ^(start|stop)$ ]] || fail "Usage: $0 start|stop DIR"
dir=$(realpath -m "$2")
export SLURM_CONF=$dir/slurm.conf
"$1"
