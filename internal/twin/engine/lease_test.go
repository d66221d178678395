package engine_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// another starts a second server on the rig's database, with no way to forward to the first.
func (r *rig) another() *rig {
	other := &rig{t: r.t, url: r.url, config: r.config}
	var err error
	other.store, err = postgres.Open(r.t.Context(), r.url)
	twintest.Must(r.t, err)
	r.t.Cleanup(other.store.Close)
	other.config.Log = other.store
	other.Engine = other.start()
	return other
}

// lock runs a statement in a transaction that stays open until unlock is called.
func (r *rig) lock(statement string) (unlock func()) {
	conn, err := pgx.Connect(r.t.Context(), r.url)
	twintest.Must(r.t, err)
	unlock = func() { conn.Close(context.Background()) }
	r.t.Cleanup(unlock)
	_, err = conn.Exec(r.t.Context(), "BEGIN; "+statement)
	twintest.Must(r.t, err)
	return unlock
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// freezingLog stops renewing while its lock is held, as a frozen server would.
type freezingLog struct {
	engine.Log
	*sync.Mutex
}

func (l freezingLog) Renew(ctx context.Context, reachable bool) (*engine.Standing, error) {
	l.Lock()
	defer l.Unlock()
	return l.Log.Renew(ctx, reachable)
}

// freeze stops the rig's renewals, and lets its lease run out at once.
func (r *rig) freeze() (thaw func()) {
	frozen := new(sync.Mutex)
	r.config.Log = freezingLog{r.store, frozen}
	r.restart()
	frozen.Lock()
	thaw = sync.OnceFunc(frozen.Unlock)
	r.t.Cleanup(thaw)
	r.sql(`UPDATE servers SET renewed_at = renewed_at - interval '1 minute'`)
	return thaw
}

func TestAWriterThatLostItsLeaseAppendsNothing(t *testing.T) {
	for _, c := range []events.Command{
		twintest.Add("late", 1),
		&events.ImportHistory{Rows: []events.Row{row(0, events.ActionAdd, "late", 1)}},
	} {
		t.Run(c.CommandType(), func(t *testing.T) {
			old := newRig(t, manual)
			old.freeze()
			// The new holder has not appended, so the head is where the old one left it.
			successor := old.another()
			twintest.Same(t, "who believes that it leads", []bool{old.Leads(), successor.Leads()}, []bool{true, true})
			old.wantProblem(<-old.submit(events.Main, "", c), events.StatusUnavailable, "another writer")
			twintest.Same(t, "whether the old one still does", old.Leads(), false)
			successor.wantServices(events.Main, "", "")
			successor.do(events.Main, c)
			twintest.Same(t, "the fault", old.verify(events.Main, nil).Fault, nil)
		})
	}
}

func TestAWriterThatLostItsLeaseAnswersNothingFromItsOldState(t *testing.T) {
	for name, ask := range map[string]func(old *rig){
		"a query": func(old *rig) { old.wantServices(events.Main, "", "new") },
		"a command that leaves no event": func(old *rig) {
			old.wantProblem(<-old.submit(events.Main, "", &events.RemoveService{ID: "new"}), events.StatusUnavailable, "another writer")
		},
	} {
		t.Run(name, func(t *testing.T) {
			old := newRig(t, manual)
			old.freeze()
			old.another().do(events.Main, twintest.Add("new", 1))
			ask(old)
		})
	}
}

func TestAFrozenServersTransactionIsEnded(t *testing.T) {
	old := newRig(t, manual)
	thaw := old.freeze()
	main, locked, woken, ended := old.branch(events.Main), make(chan error), make(chan struct{}), make(chan error)
	record, err := engine.Seal(events.Event{Seq: main.Seq + 1, Time: epoch, Data: &events.ClockAdvanced{}}, engine.Origin{}, epoch, events.Hash{})
	twintest.Must(t, err)
	go func() {
		ended <- old.store.Transact(t.Context(), func(tx engine.Tx) error {
			locked <- tx.Append(t.Context(), main, []events.Record{record})
			select {
			case <-woken:
			case <-t.Context().Done():
			}
			return nil
		})
	}()
	twintest.Must(t, <-locked)

	successor := old.another()
	eventually(t, "the other server leads", successor.Leads)
	successor.do(events.Main, twintest.Add("s", 1))
	close(woken)
	if <-ended == nil {
		t.Fatal("the frozen server's transaction was committed")
	}
	thaw()
	eventually(t, "the old server knows", func() bool { return !old.Leads() })
	twintest.Same(t, "the fault", old.verify(events.Main, nil).Fault, nil)
}

func TestALeaseEndsWithItsProcess(t *testing.T) {
	t.Parallel()
	url := pgtest.NewDatabase(t)
	first := &rig{t: t, url: url, config: engine.Config{Wall: time.Now}}
	first = first.another()
	first.Close()
	// This server dies with a fresh lease on main, and never leaves.
	_, err := first.store.Renew(t.Context(), true)
	twintest.Must(t, err)
	lease, err := first.store.Acquire(t.Context(), events.Main)
	twintest.Must(t, err)
	twintest.Same(t, "main's holder", lease.Server, first.store.ServerID())
	first.sql(`SELECT pg_terminate_backend(backend, 60000) FROM servers; UPDATE servers SET renewed_at = now() - interval '1 ms'`)
	twintest.Same(t, "whether the next run leads from its start", first.another().Leads(), true)
}

func TestACleanStopHandsOver(t *testing.T) {
	first := newRig(t, manual)
	second := first.another()
	first.do(events.Main, twintest.Add("a", 1))
	second.wantProblem(<-second.submit(events.Main, "", twintest.Add("b", 1)), events.StatusUnavailable, "another writer")
	first.Close()
	second.do(events.Main, twintest.Add("b", 1))
	second.wantServices(events.Main, "", "a b")
}

func TestOtherServersFollowARestoreAndADeletion(t *testing.T) {
	source := newRig(t, manual)
	source.do(events.Main, twintest.Add("s", 1))
	var file bytes.Buffer
	twintest.Must(t, source.store.Backup(t.Context(), &file))

	holder := (&rig{t: t, url: pgtest.NewDatabase(t), config: engine.Config{Wall: time.Now, Clock: engine.Clock{Speed: 1}}}).another()
	other := holder.another()
	_, err := other.store.Restore(t.Context(), &file)
	twintest.Must(t, other.Restore(t.Context(), func() error { return err }))
	holder.do(events.Main, twintest.Add("t", 1), &events.CreateBranch{Name: "trial"})
	for _, r := range []*rig{holder, other} {
		r.wantServices("trial", "", "s t")
	}
	other.do(events.Main, &events.DeleteBranch{Name: "trial"})
	holder.wantProblem(<-holder.submit("trial", "", twintest.Add("u", 1)), events.StatusInvalid, "no branch")
	holder.do(events.Main, &events.CreateBranch{Name: "trial", At: "1"})
	for _, r := range []*rig{holder, other} {
		r.wantServices("trial", "", "")
	}
}

func TestBranchesThatNobodyUsesAreUnloadedAndFreed(t *testing.T) {
	r := newRig(t, manual)
	for i := range 3 {
		name := fmt.Sprint("b", i)
		r.do(events.Main, &events.CreateBranch{Name: name})
		r.do(name, twintest.Add("s", 1))
	}
	r.pass(engine.IdleLimit - time.Minute)
	r.wantServices("b1", "", "s")
	twintest.Same(t, "the open branches", r.Open(), []string{"b0", "b1", "b2", "main"})
	r.pass(2 * time.Minute)
	eventually(t, "the idle branches are unloaded and free", func() bool {
		standing, err := r.store.Renew(t.Context(), true)
		twintest.Must(t, err)
		return len(standing.Held) == 2 && slices.Equal(r.Open(), []string{"b1", "main"})
	})
	r.do("b0", twintest.Add("t", 1))
	r.wantServices("b0", "", "s t")
}

// slowLog holds the first release back until a renewal has found the branch held, and has been acted on.
// Were all held back, each renewal would start a release faster than they can end.
type slowLog struct {
	engine.Log
	renewing chan struct{}
	released *atomic.Bool
}

func (l slowLog) Renew(ctx context.Context, reachable bool) (*engine.Standing, error) {
	select {
	case l.renewing <- struct{}{}:
	default:
	}
	return l.Log.Renew(ctx, reachable)
}

func (l slowLog) Release(ctx context.Context, branch string, fence int64) error {
	if l.released.Swap(true) {
		return l.Log.Release(ctx, branch, fence)
	}
	for range 2 {
		select {
		case <-l.renewing:
		case <-ctx.Done():
		}
	}
	return l.Log.Release(ctx, branch, fence)
}

func TestARenewalDoesNotKeepABranchThatIsBeingFreed(t *testing.T) {
	r := newRig(t, manual)
	r.config.Log = slowLog{r.store, make(chan struct{}), new(atomic.Bool)}
	r.restart()
	r.do(events.Main, &events.CreateBranch{Name: "idle"})
	r.do("idle", twintest.Add("s", 1))
	r.pass(engine.IdleLimit)
	eventually(t, "the branch is unloaded and free", func() bool {
		standing, err := r.store.Renew(t.Context(), true)
		twintest.Must(t, err)
		return len(standing.Held) == 1 && slices.Equal(r.Open(), []string{"main"})
	})
}
