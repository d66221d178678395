package access

import "flextwin/events"

func init() {
	grant(readers, "ip.show", "ip.cut")
	grant(operators, "ip.configure")
	grant([]Role{Device, Operator, Admin}, "traffic.sample")
	stepActions[events.OpIP] = "ip.configure"
}
