package events

// ReasonOverloaded marks a passing fault that is cured by asking less often.
const ReasonOverloaded Reason = "overloaded"

// Overloadedf reports that work was turned away, because too much is waiting already.
func Overloadedf(format string, args ...any) *Problem {
	p := Unavailablef(format, args...)
	p.Reason = ReasonOverloaded
	return p
}
