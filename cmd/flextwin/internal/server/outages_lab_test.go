package server_test

import (
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

// past writes a log such as main's, in which the test plays the driver and chooses every time.
type past struct {
	*testing.T
	kernel.Runner
	log []events.Event
	// plans has the seq of each plan.started.
	plans []int64
}

func newPast(t *testing.T, network events.Network) *past {
	p := &past{T: t}
	p.Runner = kernel.Runner{State: state.New(), LeavePlans: true, Emit: func(e events.Event) error {
		if _, starts := e.Data.(*events.PlanStarted); starts {
			p.plans = append(p.plans, e.Seq)
		}
		p.log = append(p.log, e)
		return nil
	}}
	p.at(0, &events.ImportTopology{Network: network}, &events.SetPolicy{Policy: events.Settings{"after_repair": "off"}})
	return p
}

func second(n float64) time.Time {
	return events.Instant(servertest.Epoch.Add(time.Duration(n * float64(time.Second))))
}

func (p *past) at(seconds float64, commands ...events.Command) {
	p.Helper()
	for _, c := range commands {
		decided, err := p.Do(second(seconds), "test", c)
		twintest.Must(p, err)
		if refusal := kernel.Refusal(kernel.Outcome(decided)); refusal != nil {
			p.Fatalf("%s: %v", c.CommandType(), refusal)
		}
	}
}

// ended reports the end of the nth plan, from 1, with the dark time of the service s, if any.
func (p *past) ended(nth int, outcome string, darkSeconds ...float64) *events.ReportHardware {
	end := events.PlanCompleted{Planner: "any", Outcome: outcome}
	for _, dark := range darkSeconds {
		end.DarkMS = map[string]float64{"s": 1000 * dark}
	}
	return &events.ReportHardware{Plans: []events.Caused[events.PlanCompleted]{{Cause: p.plans[nth-1], Data: end}}}
}

// store makes a branch of the log.
func (p *past) store(s *servertest.Server, name string) servertest.Branch {
	b := &engine.Branch{Name: name, Start: servertest.Epoch, CreatedAt: servertest.Epoch}
	var records []events.Record
	var head events.Hash
	for _, e := range p.log {
		r, err := engine.Seal(e, engine.Origin{}, e.Time, head)
		twintest.Must(p, err)
		records, head = append(records, r), r.Hash
	}
	twintest.Must(p, s.Store.Transact(p.Context(), func(tx engine.Tx) error {
		if err := tx.CreateBranch(p.Context(), b, nil); err != nil {
			return err
		}
		return tx.Append(p.Context(), b, records)
	}))
	return s.On(p, name)
}

func sqlRows[Row any](t *testing.T, s *servertest.Server, sql string, args ...any) []Row {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), s.PostgresURL)
	twintest.Must(t, err)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), sql, args...)
	found, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
	twintest.Must(t, err)
	return found
}

type rateRow struct {
	Service, Status  string
	Start            time.Time
	End              *time.Time
	Gbps, ServedGbps float64
}

// rates returns the view service_rates, once it has found the reports and the other views to agree with it.
func rates(t *testing.T, s *servertest.Server, b servertest.Branch) []rateRow {
	t.Helper()
	var availability projections.Report[projections.Availability]
	var outages projections.Report[projections.Outage]
	twintest.Must(t, b.Call(t.Context(), http.MethodGet, "audit/availability", nil, nil, &availability))
	twintest.Must(t, b.Call(t.Context(), http.MethodGet, "audit/outages", nil, nil, &outages))
	rows := sqlRows[rateRow](t, s, `SELECT service, status, started_at, ended_at, gbps, served_gbps FROM service_rates
		WHERE branch = $1 ORDER BY service, started_at, seq, status`, b.Branch)

	inRates, inAvailability, inOutages := map[string]float64{}, map[string]float64{}, map[string]float64{}
	for _, r := range rows {
		end := availability.Until
		if r.End != nil && r.End.Before(end) {
			end = *r.End
		}
		if !r.Start.After(end) {
			inRates[r.Service+" "+r.Status] += end.Sub(r.Start).Seconds()
		}
	}
	for _, a := range availability.Rows {
		inAvailability[a.Service+" up"] = a.Seconds - a.SecondsDown - a.SecondsSqueezed
		inAvailability[a.Service+" down"], inAvailability[a.Service+" squeezed"] = a.SecondsDown, a.SecondsSqueezed
		inOutages[a.Service+" down"], inOutages[a.Service+" count"] = -a.SecondsDown, -float64(a.Outages)
	}
	for _, o := range outages.Rows {
		inOutages[o.Service+" down"] += o.Seconds
		inOutages[o.Service+" count"]++
	}
	wantNear(t, "the availability", inAvailability, inRates)
	wantNear(t, "what the outages have over the availability", inOutages, nil)
	return rows
}

// wantNear takes a missing key for zero.
func wantNear(t *testing.T, what string, got, want map[string]float64) {
	t.Helper()
	for _, side := range []map[string]float64{got, want} {
		for key := range side {
			if math.Abs(got[key]-want[key]) > 1e-3 {
				t.Fatalf("%s: %s is %v, want %v", what, key, got[key], want[key])
			}
		}
	}
}

// timeline tells of the service s: "up 0, down 10, squeezed@100 11.5, gone 60".
func timeline(rows []rateRow) string {
	var told []string
	for i, r := range rows {
		if r.Service != "s" {
			continue
		}
		if r.Status == events.Squeezed {
			r.Status += fmt.Sprint("@", r.ServedGbps)
		}
		told = append(told, fmt.Sprint(r.Status, " ", r.Start.Sub(servertest.Epoch).Seconds()))
		if r.End != nil && (i+1 == len(rows) || !rows[i+1].Start.Equal(*r.End)) {
			told = append(told, fmt.Sprint("gone ", r.End.Sub(servertest.Epoch).Seconds()))
		}
	}
	return strings.Join(told, ", ")
}

// decideAgain runs a what-if that changes nothing, and wants its totals to be the audit's of each world.
func decideAgain(t *testing.T, b servertest.Branch, since events.Point) (result events.WhatIfResult) {
	t.Helper()
	name, period := b.Branch+"-again"+string(since), url.Values{}
	twintest.Must(t, b.Do(t.Context(), &events.ReplayWhatIf{Name: name, Since: since}, &result))
	if since != "" {
		period.Set("since", b.View(since).Time.Format(time.RFC3339Nano))
	}
	want := func(branch string, world events.World, downtime events.Downtime) {
		t.Helper()
		var report projections.Report[projections.Availability]
		var energy projections.Energy
		on := b.On(branch)
		twintest.Must(t, on.Call(t.Context(), http.MethodGet, "audit/availability", period, nil, &report))
		twintest.Must(t, on.Call(t.Context(), http.MethodGet, "power/energy", period, nil, &energy))
		audited := map[string]float64{"kWh": energy.KWh}
		for _, row := range report.Rows {
			audited["down"] += row.SecondsDown
			audited["squeezed"] += row.SecondsSqueezed
		}
		totals := map[string]float64{"down": downtime.SecondsDown, "squeezed": downtime.SecondsSqueezed, "kWh": world.KWh}
		wantNear(t, "the what-if's totals for "+branch, totals, audited)
	}
	want(b.Branch, result.Actual, result.Audit.Actual)
	want(name, result.WhatIf, result.Audit.WhatIf)
	return result
}

// wander sends random commands a second apart, and returns the state after each. Where plans are left
// open, it ends them out of order, with dark times that fit their events or do not.
func (p *past) wander(mixer *twintest.Mixer, commands int) (states []*twin.View) {
	for range commands {
		at := p.State.Time.Add(time.Second)
		twintest.Must(p, p.CatchUp(at))
		v := p.State.At(at).View("")
		c := mixer.Command(v)
		if _, advances := c.(*events.AdvanceClock); p.LeavePlans && len(p.plans) > 0 && (advances || mixer.OneIn(5)) {
			nth := 1
			if mixer.OneIn(2) {
				nth = len(p.plans)
			}
			report := p.ended(nth, events.Done, 0)
			for i, svc := range v.Services {
				if mixer.OneIn(2) {
					report.Plans[0].Data.DarkMS[svc.ID] = float64(i * i * 250)
				}
			}
			c, p.plans = report, slices.Delete(p.plans, nth-1, nth)
		}
		if _, edits := c.(*events.EditTopology); edits {
			continue
		}
		if _, err := p.Do(at, "test", c); err == nil {
			states = append(states, p.State.View(""))
		} else if events.AsProblem(err).Status == events.StatusFailed {
			p.Fatal(err)
		} else {
			twintest.Must(p, p.Record(at, "test", &events.CommandIgnored{Command: c.CommandType()}))
		}
	}
	return states
}
