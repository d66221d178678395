package engine_test

import (
	"fmt"
	"sync"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestACommandIDTakesEffectOnce(t *testing.T) {
	r := newRig(t, manual)
	commands := []events.Command{
		twintest.Add("", 1),
		twintest.Add("refused", 9),
		twintest.Add("s", 1),
		&events.RemoveService{ID: "s"},
		&events.ImportTopology{Network: twintest.Triangle(), Demands: []events.Request{twintest.Add("", 1).Request}},
		&events.ImportHistory{Rows: []events.Row{row(0, events.ActionAdd, "", 1)}},
		&events.ImportHistory{Into: "played", Rows: []events.Row{row(0, events.ActionAdd, "", 1)}},
		&events.CreateBranch{Name: "trial"},
		&events.DeleteBranch{Name: "trial"},
	}
	var replies []string
	for i, c := range commands {
		var duplicates []<-chan string
		for range 6 {
			duplicates = append(duplicates, r.submit(events.Main, fmt.Sprint("c", i), c))
		}
		first := <-duplicates[0]
		if err := problem(first); err != nil && events.AsProblem(err).Reason != events.ReasonSpectrum {
			t.Fatalf("%s: %s", c.CommandType(), first)
		}
		for _, duplicate := range duplicates[1:] {
			twintest.Same(t, "a concurrent duplicate of "+c.CommandType(), <-duplicate, first)
		}
		replies = append(replies, first)
	}
	twintest.Same(t, "the services", r.state(events.Main, "").ServiceCount(), 3)

	head := r.branch(events.Main).Seq
	r.restart()
	for i, c := range commands {
		id := fmt.Sprint("c", i)
		twintest.Same(t, "a retry of "+c.CommandType(), <-r.submit(events.Main, id, c), replies[i])
		r.wantProblem(<-r.submit(events.Main, id, commands[(i+1)%len(commands)]), events.StatusInvalid, "used for another command")
	}
	twintest.Same(t, "the head after the retries", r.branch(events.Main).Seq, head)

	twintest.Must(t, problem(<-r.submit("played", "c0", twintest.Add("ids-are-per-branch", 1))))
}

func TestCommandsThatWaitShareACommitAndAreAnsweredAfterIt(t *testing.T) {
	r := newRig(t, manual)
	sizes, proceed := make(chan int, 100), make(chan struct{})
	release := sync.OnceFunc(func() { close(proceed) })
	defer release()
	r.tapCommits(func(records []events.Record, commit func() error) error {
		sizes <- len(records)
		<-proceed
		return commit()
	})
	replies := []<-chan string{r.submit(events.Main, "", twintest.Add("first", 1))}
	<-sizes
	for i := range 10 {
		replies = append(replies, r.submit(events.Main, "", twintest.Add(fmt.Sprint(i), 1)))
	}
	invalid := r.submit(events.Main, "", twintest.Add("first", 1))
	if len(replies[0]) > 0 {
		t.Fatal("a reply came before its commit")
	}
	release()
	for _, reply := range replies {
		twintest.Must(t, problem(<-reply))
	}
	r.wantProblem(<-invalid, events.StatusInvalid, "in use")
	twintest.Same(t, "the size of the second commit", <-sizes, 10)
	r.wantServices(events.Main, "", "first 0 1 2 3 4 5 6 7 8 9")
}

func TestARepeatInABusyGroupTakesEffectOnce(t *testing.T) {
	// Decided anew, the first would be turned down for its id, and the second would succeed.
	for name, repeated := range map[string]events.Command{"with an id": twintest.Add("s", 1), "with none": twintest.Add("", 1)} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, manual)
			committing, proceed := make(chan struct{}, 100), make(chan struct{})
			release := sync.OnceFunc(func() { close(proceed) })
			defer release()
			r.tapCommits(func(_ []events.Record, commit func() error) error {
				committing <- struct{}{}
				<-proceed
				return commit()
			})
			first := r.submit(events.Main, "once", repeated)
			<-committing
			repeat := r.submit(events.Main, "once", repeated)
			var others []<-chan string
			for i := range 10 {
				others = append(others, r.submit(events.Main, fmt.Sprint("c", i), twintest.Add(fmt.Sprint(i), 1)))
			}
			release()
			twintest.Same(t, "the repeat's reply", <-repeat, <-first)
			for _, reply := range others {
				twintest.Must(t, problem(<-reply))
			}
			twintest.Same(t, "the services", r.state(events.Main, "").ServiceCount(), 11)
		})
	}
}

func TestARetryIsSafeWhateverBecameOfTheCommit(t *testing.T) {
	for name, happened := range map[string]bool{"it failed": false, "only its reply was lost": true} {
		t.Run(name, func(t *testing.T) {
			r, faults := newRig(t, manual), 1
			r.tapCommits(func(_ []events.Record, commit func() error) error {
				if faults--; faults < 0 {
					return commit()
				}
				if happened {
					if err := commit(); err != nil {
						return err
					}
				}
				return events.Unavailablef("the connection broke")
			})
			r.wantProblem(<-r.submit(events.Main, "c", twintest.Add("", 1)), events.StatusUnavailable, "broke")
			twintest.Same(t, "whether readers see the service", r.state(events.Main, "").ServiceCount() == 1, happened)
			twintest.Must(t, problem(<-r.submit(events.Main, "c", twintest.Add("", 1))))
			twintest.Same(t, "the services", r.state(events.Main, "").ServiceCount(), 1)
			twintest.Same(t, "the fault", r.verify(events.Main, nil).Fault, nil)
		})
	}
}

func TestAHistoryIsAppliedWholeOrNotAtAll(t *testing.T) {
	r := newRig(t, manual)
	// The bad row comes after the first batch has gone to Postgres.
	good := comingAndGoing(5000)
	last := good[len(good)-1].Time.Sub(epoch)
	nowhere := row(last, events.ActionAdd, "x", 1)
	nowhere.To = "nowhere"
	before := r.state(events.Main, "").View("")
	for want, bad := range map[string]events.Row{
		"unknown node":                  nowhere,
		"before that of the row above":  row(0, events.ActionAdd, "x", 1),
		"no service or refused request": row(last, events.ActionRemove, "never", 0),
	} {
		bad.Line = 5002
		for _, into := range []string{"", "played"} {
			reply := <-r.submit(events.Main, "", &events.ImportHistory{Into: into, Rows: append(good[:len(good):len(good)], bad)})
			r.wantProblem(reply, events.StatusInvalid, want)
			r.wantProblem(reply, events.StatusInvalid, "line 5002")
		}
	}
	twintest.Same(t, "the state", r.state(events.Main, "").View(""), before)
	twintest.Same(t, "the head", r.branch(events.Main).Seq, before.Seq)
	r.wantProblem(<-r.submit("played", "", twintest.Add("", 1)), events.StatusInvalid, "no branch")
}

func TestARefusedRequestCanBeRemovedOnce(t *testing.T) {
	r := newRig(t, manual)
	r.wantProblem(<-r.submit(events.Main, "", twintest.Add("wide", 9)), events.StatusRefused, "needs 9 slices")
	r.do(events.Main, &events.CreateBranch{Name: "trial"})
	for branch, removal := range map[string]events.Command{
		events.Main: &events.RemoveService{ID: "wide"},
		"trial":     &events.ImportHistory{Rows: []events.Row{row(0, events.ActionRemove, "wide", 0)}},
	} {
		r.do(branch, removal)
		b := r.branch(branch)
		last, err := r.store.Read(t.Context(), b, b.Seq-1, b.Seq)
		twintest.Must(t, err)
		twintest.Same(t, "the last event", last[0].Type, "command.ignored")
		r.wantProblem(<-r.submit(branch, "", removal), events.StatusInvalid, "no service")
	}
}

func TestBadInputChangesNothingOnAForkAtACut(t *testing.T) {
	r := newRig(t, manual)
	r.do(events.Main, twintest.Add("s", 1), twintest.Cut(), &events.CreateBranch{Name: "trial", At: "3"})
	before := r.state("trial", "").View("")
	r.wantProblem(<-r.submit("trial", "", twintest.Add("s", 1)), events.StatusInvalid, "in use")
	twintest.Same(t, "the state", r.state("trial", "").View(""), before)

	r.do("trial", twintest.Add("next", 1))
	twintest.Same(t, "the service that the cut took down", r.state("trial", "").Service("s").Status(), events.Up)
}
