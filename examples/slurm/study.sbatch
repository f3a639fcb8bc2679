#!/bin/sh
# Runs one shard of a study as a task of a Slurm job array:
#
#   sbatch --array=1-8 study.sbatch 8 --function rastrigin,ackley --algorithm ring,gidn --dim 30 --out results
#
# The first argument is the number of shards, and the rest go to starling study.
# Every node must see the --out folder. Set STARLING if starling is not on PATH.
#
#SBATCH --job-name=starling
#SBATCH --output=starling-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
set -eu

refuse() {
	echo "study.sbatch: $1: submit it as sbatch --array=1-N study.sbatch N STUDY-FLAGS" >&2
	exit 2
}

# The number is not taken from the array, whose size and first index change when
# only some tasks are submitted again.
case ${1-} in
'' | 0* | *[!0-9]*) refuse "the first argument is not a number of shards" ;;
esac
[ -n "${SLURM_ARRAY_TASK_ID-}" ] || refuse "this is not a job array"
shards=$1
shift

# Task I does shard I, wrapping round, so any N indices in a row cover the study.
shard=$(((SLURM_ARRAY_TASK_ID + shards - 1) % shards + 1))

# With exec, Slurm's signals reach starling itself.
exec "${STARLING:-starling}" study --threads "${SLURM_CPUS_PER_TASK:-1}" "$@" --shard "$shard/$shards"
