package swarm

// Schedules lists the ways in which ForceSchedule can make a swarm work.
var Schedules = []string{"sweep", "batch"}

// ForceSchedule makes s share even the smallest pass among all its threads, and
// sweep or batch whatever the objective costs.
func ForceSchedule(s *Swarm, schedule string) {
	s.pace.share = 1e-3
	s.pace.slow = map[string]float64{"sweep": 1e300, "batch": 0}[schedule]
}

// HasBurst reports whether s has ever run several iterations in one pass.
func HasBurst(s *Swarm) bool { return cap(s.inertias) > 1 }
