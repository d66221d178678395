package access

import "flextwin/events"

func init() {
	grant(readers, "booking.earliest", "booking.load", "booking.matrix")
	grant(operators, "booking.change")
	stepActions[events.OpReschedule] = "plan.submit"
}
