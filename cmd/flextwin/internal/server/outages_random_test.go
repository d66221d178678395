package server_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/twin/uptime"
)

// Without devices, the views must have what the state had between any two commands. With them, they
// must agree with the reports and with a what-if, whatever the devices say and whenever.
func TestTheAuditFollowsRandomHistories(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, noDevices)
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			mixer := twintest.NewMixer(seed)
			p := newPast(t, mixer.Network())
			p.LeavePlans = seed%2 == 1
			states := p.wander(mixer, 150)
			wantTrackersToResume(t, p.log)
			b := p.store(s, fmt.Sprint("seed", seed))
			rows := rates(t, s, b)
			decideAgain(t, b, "")
			if p.LeavePlans {
				return
			}
			for _, v := range states {
				got, want := map[string]string{}, map[string]string{}
				for _, r := range rows {
					if !r.Start.After(v.Time) && (r.End == nil || r.End.After(v.Time)) {
						got[r.Service] += fmt.Sprint(r.Status, r.ServedGbps)
					}
				}
				for _, svc := range v.Services {
					if svc.Status != events.Scheduled && !svc.Start.After(v.Time) {
						want[svc.ID] = fmt.Sprint(svc.Status, svc.ServedGbps)
					}
				}
				twintest.Same(t, fmt.Sprint("the services after event ", v.Seq), got, want)
			}
		})
	}
}

// wantTrackersToResume wants the same rows wherever the projections stop and go on from their cursor.
func wantTrackersToResume(t *testing.T, log []events.Event) {
	s := state.New()
	steady := uptime.NewTracker(s.Reader, uptime.Open{})
	for _, e := range log {
		stored, err := json.Marshal(steady.Open())
		twintest.Must(t, err)
		var open uptime.Open
		twintest.Must(t, json.Unmarshal(stored, &open))
		resumed := uptime.NewTracker(s.Reader, open)
		twintest.Must(t, s.Replay(e))
		twintest.Same(t, fmt.Sprint("the rows of event ", e.Seq), fmt.Sprint(resumed.Add(e)), fmt.Sprint(steady.Add(e)))
	}
}
