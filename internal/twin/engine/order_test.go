package engine_test

import (
	"context"
	"fmt"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

type addressed struct {
	branch string
	events.Command
}

// pipeline sends commands without waiting, while the first commit is held so that all of them are in flight.
func (r *rig) pipeline(commands ...addressed) (replies []string) {
	_, release := r.holdCommits()
	var coming []<-chan string
	for _, c := range commands {
		coming = append(coming, r.submit(c.branch, "", c.Command))
	}
	release()
	for _, reply := range coming {
		replies = append(replies, <-reply)
	}
	return replies
}

func (r *rig) mustPipeline(commands ...addressed) {
	r.t.Helper()
	for i, reply := range r.pipeline(commands...) {
		if err := problem(reply); err != nil {
			r.t.Fatalf("command %d, a %s: %v", i, commands[i].CommandType(), err)
		}
	}
}

func add(branch, id string) addressed { return addressed{branch, twintest.Add(id, 1)} }

func TestANewBranchKeepsItsPlaceAmongTheCommands(t *testing.T) {
	for _, c := range []struct {
		makes events.Command
		want  string
	}{
		{&events.CreateBranch{Name: "new"}, "before on-new"},
		{&events.ReplayWhatIf{Name: "new"}, "before on-new"},
		{&events.ImportHistory{Into: "new", Rows: []events.Row{row(0, events.ActionAdd, "row", 1)}}, "row on-new"},
	} {
		t.Run(c.makes.CommandType(), func(t *testing.T) {
			r := newRig(t, manual)
			r.mustPipeline(add(events.Main, "before"), addressed{events.Main, c.makes}, add("new", "on-new"), add(events.Main, "after"))
			r.wantServices("new", "", c.want)
			r.wantServices(events.Main, "", "before after")
		})
	}
}

func TestPromotionsAndDeletionsKeepTheirPlaces(t *testing.T) {
	r := newRig(t, manual)
	var commands []addressed
	for i := range 5 {
		commands = append(commands,
			addressed{events.Main, &events.CreateBranch{Name: "child"}},
			addressed{"child", &events.CreateBranch{Name: "grandchild"}},
			add("grandchild", fmt.Sprint("s", i)),
			addressed{"child", &events.PromoteBranch{Name: "grandchild"}},
			add("grandchild", "too-late"),
			addressed{events.Main, &events.DeleteBranch{Name: "grandchild"}},
			addressed{events.Main, &events.DeleteBranch{Name: "child"}},
		)
	}
	r.mustPipeline(append(commands[:len(commands)-2], addressed{events.Main, &events.PromoteBranch{Name: "child"}})...)
	r.wantServices(events.Main, "", "s4")
}

func TestAForkWaitsForARemovalThatLooksIntoTheHistory(t *testing.T) {
	r := newRig(t, manual)
	r.do(events.Main, &events.CreateBranch{Name: "b"})
	r.wantProblem(<-r.submit("b", "", twintest.Add("wide", 9)), events.StatusRefused, "needs 9 slices")
	r.mustPipeline(addressed{"b", &events.RemoveService{ID: "wide"}}, addressed{"b", &events.CreateBranch{Name: "c"}})
	twintest.Same(t, "the fork's point", r.branch("c").ForkSeq, r.branch("b").Seq)
}

// stoppingLog stops the first read of a branch until the test lets it go on.
type stoppingLog struct {
	engine.Log
	branch  string
	arrived chan struct{}
	proceed chan struct{}
}

func (l stoppingLog) Read(ctx context.Context, b *engine.Branch, after, through int64) ([]events.Record, error) {
	if b.Name == l.branch {
		select {
		case l.arrived <- struct{}{}:
		default:
		}
		select {
		case <-l.proceed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return l.Log.Read(ctx, b, after, through)
}

// stopReads keeps every read of a branch waiting until proceed is closed.
func (r *rig) stopReads(branch string) stoppingLog {
	log := stoppingLog{r.store, branch, make(chan struct{}, 1), make(chan struct{})}
	r.config.Log = log
	r.restart()
	return log
}

func TestMainGoesOnPastAPromotionThatTakesLongToLoad(t *testing.T) {
	r := newRig(t, manual)
	r.do(events.Main, twintest.Add("old", 1), &events.CreateBranch{Name: "child"})
	r.do("child", &events.RemoveService{ID: "old"})
	log := r.stopReads("child")
	promoted := r.submit(events.Main, "", &events.PromoteBranch{Name: "child"})
	r.do(events.Main, twintest.Add("later", 1))
	close(log.proceed)
	twintest.Must(t, problem(<-promoted))
	r.wantServices(events.Main, "", "later")
}

func TestWhoeverReadsABranchThatIsDeletedIsToldSo(t *testing.T) {
	for name, read := range map[string]func(r *rig) error{
		"a promotion": func(r *rig) error { return r.call(events.Main, &events.PromoteBranch{Name: "child"}) },
		"a verification": func(r *rig) error {
			_, err := r.Verify(r.t.Context(), "child", nil)
			return err
		},
		"an export": func(r *rig) error {
			b := r.branch("child")
			return r.History(r.t.Context(), b, 0, b.Seq, func(events.Row) error { return nil })
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, manual)
			r.do(events.Main, &events.CreateBranch{Name: "child"})
			r.do("child", twintest.Add("s", 1))
			log := r.stopReads("child")
			outcome := make(chan error, 1)
			go func() { outcome <- read(r) }()
			<-log.arrived
			twintest.Must(t, r.store.Transact(t.Context(), func(tx engine.Tx) error { return tx.DeleteBranch(t.Context(), "child") }))
			close(log.proceed)
			if err := <-outcome; err == nil || events.AsProblem(err).Reason != events.ReasonNotFound {
				t.Fatalf("got %v, want that the branch is not found", err)
			}
		})
	}
}

// call sends a command as a client that waits for each reply does.
func (r *rig) call(branch string, c events.Command) error {
	return engine.Call(r.t.Context(), r.Engine, branch, "test", c, &events.Ack{})
}
