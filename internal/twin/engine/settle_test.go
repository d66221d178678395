package engine_test

import (
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestAServiceThatIsRemovedWhileItsReplyWaitsHasEnded(t *testing.T) {
	r := newRig(t, manual)
	r.config.Driven = true
	r.restart()
	m, err := events.NewMessage("", "test", twintest.Add("s", 1))
	twintest.Must(t, err)
	m.Wait = true
	reply := make(chan []byte, 1)
	r.Submit(events.Main, m, func(raw []byte) { reply <- raw })
	r.do(events.Main, &events.RemoveService{ID: "s"})
	r.do(events.Main, &events.ReportHardware{Confirmed: &events.HardwareConfirmed{Through: r.state(events.Main, "").Seq}})

	var result events.ServiceResult
	twintest.Must(t, events.ParseReply(<-reply, &result))
	twintest.Same(t, "its status", result.ServiceStatus, events.Ended)
}
