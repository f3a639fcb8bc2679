#!/bin/bash
# Runs one swarm over the nodes of a Slurm job, with a worker on each:
#
#   sbatch --nodes=4 --time=2:00:00 shards.sbatch --function rastrigin --dim 32 -- \
#       --algorithm ring --particles 67108864 --iterations 100000 --checkpoint ring.checkpoint --resume
#
# The flags before -- state the problem, and go to the run and the workers. The rest go to the run.
# For GPUs add --gpus-per-node=N: each then holds a shard. Every node must see the problem's
# files. Set STARLING if starling is not on PATH, and STARLING_PORT if 4222 may be taken.
#
#SBATCH --job-name=starling
#SBATCH --output=starling-%j.log
#SBATCH --open-mode=append
#SBATCH --exclusive
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --signal=B:TERM@300
set -eu

refuse() {
	echo "shards.sbatch: $1: submit it as sbatch --nodes=N shards.sbatch PROBLEM-FLAGS -- RUN-FLAGS" >&2
	exit 2
}

problem=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do
	problem+=("$1")
	shift
done
[ $# -gt 0 ] && [ ${#problem[@]} -gt 0 ] || refuse "the flags need a -- after the problem's"
[ -n "${SLURM_JOB_NUM_NODES-}" ] || refuse "this is not a job"
shift

starling=${STARLING:-starling} shards=$SLURM_JOB_NUM_NODES devices=()
if [ -n "${SLURM_GPUS_PER_NODE-}" ]; then
	shards=$((shards * ${SLURM_GPUS_PER_NODE##*:})) devices=(--device all)
fi

# The password stays in the environment, out of sight of ps.
host=${SLURMD_NODENAME:-$(hostname)} port=${STARLING_PORT:-4222}
STARLING_URL=nats://job:$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')@$host:$port
export STARLING_URL

# Workers need the run's server to be up. Slurm ends them with the job.
(
	for _ in {1..600}; do
		if (: <"/dev/tcp/$host/$port") 2>/dev/null; then
			exec srun --ntasks-per-node=1 --cpus-per-task="${SLURM_CPUS_ON_NODE:-1}" --kill-on-bad-exit=0 --no-kill \
				"$starling" worker "${problem[@]}" ${devices[@]+"${devices[@]}"} --remote env:STARLING_URL
		fi
		kill -0 $$ 2>/dev/null || exit
		sleep 0.5
	done
) &

# With exec, the signal before the job's end reaches the run alone, which saves while its workers live.
exec "$starling" run "${problem[@]}" "$@" --serve --remote env:STARLING_URL --shards "$shards"
