package knowledge

// For the benchmark, which imports package swarm and so must stand outside.
var (
	Fastest = fastest
	Scan    = scan
)
