package main

// settingsHelp follows the flags of each command that takes --set.
const settingsHelp = `
Settings, as --set KEY=VALUE, with their defaults:
  of every algorithm
    inertia=constriction   or linear, random, a number, or FIRST:LAST; 0.4 for best-rotation and parallel-swarms
    c1, c2                 the pulls to a particle's own best and to its leader's; they follow the inertia
    vmax=0.5               the speed limit, as a share of the box's width
    boundary=reflect       or clamp, wrap, random, fly
    horizon                the iterations that schedules span; the run's length
    dispersed=false        gives each particle its own c2, with pull=worse or better
    knowledge=false        borrows values within radius=1e-6, by weights=box, in memory=256 MiB
  of all but auto
    start=uniform          or hypercube, with partition=touching, overlapping or gaps
    epochs=1               parts of the run, between which the box is widened by 1/reshape=0.5
    polish=false           refines the result as auto would, unless --time or --target ends the run
  gidn                     gamma=2, b=3, choose=random, nearest or fitness
  multi-ring               rings=5, trigger=15, distance; threshold=0.5 for multi-ring-dispersed
  best-rotation            size=10, period=50
  parallel-swarms          size=10, period=50, merged=1, c3
  dynamic-multi-swarm      size=3, period=10
  mcpso-k                  size=10, forces=normalised or literal, partners=16, epsilon=0.3, repel=1e-6,
                           delta=0.3, swarm-repel=1e-3; it has start=hypercube, epochs=3 and knowledge=true
  cso                      phi, the pull to the mean, which follows the sizes; it has inertia=1
  clpso                    c=1.49445, gap=7; it has inertia=linear
  fips                     phi=4.1, topology=von-neumann or ring
  The last three have no c1, c2 or dispersed.
`
