package stats

// ErlangB is the blocking of so many circuits under Poisson traffic (Erlang 1917), by the
// recurrence that does not overflow.
func ErlangB(circuits int, erlangs float64) float64 {
	blocking := 1.0
	for n := 1; n <= circuits; n++ {
		blocking = erlangs * blocking / (float64(n) + erlangs*blocking)
	}
	return blocking
}
