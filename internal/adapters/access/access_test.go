package access_test

import (
	"context"
	"os"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/twintest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func TestEveryCommandHasItsRoles(t *testing.T) {
	for _, commandType := range events.CommandTypes() {
		if !access.IsListed(commandType) || access.IsPublic(commandType) {
			t.Errorf("no token may send %s: add it to the table in roles.go", commandType)
		}
	}
}

type rig struct {
	*access.Gate
	t     *testing.T
	store *postgres.Store
}

func newRig(t *testing.T) rig {
	t.Parallel()
	store, err := postgres.Open(t.Context(), pgtest.NewDatabase(t))
	twintest.Must(t, err)
	t.Cleanup(store.Close)
	return rig{t: t, store: store}.another()
}

// another returns the gate of a second server on the same database.
func (r rig) another() rig {
	gate, err := access.NewGate(r.t.Context(), r.store, 0)
	twintest.Must(r.t, err)
	return rig{gate, r.t, r.store}
}

func (r rig) caller(secret string) *access.Caller {
	r.t.Helper()
	c, err := r.Authenticate(r.t.Context(), secret)
	twintest.Must(r.t, err)
	return c
}

func (r rig) create(by string, order access.Order) access.Issued {
	r.t.Helper()
	issued, err := r.Create(r.t.Context(), r.caller(by), order)
	twintest.Must(r.t, err)
	return issued
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

func TestThereIsOneFirstToken(t *testing.T) {
	r := newRig(t)
	second := r.another()
	anyone := second.caller("")
	first := r.create("", access.Order{Name: "ada", Role: access.Admin})

	_, err := second.Create(t.Context(), anyone, access.Order{Name: "late", Role: access.Admin})
	wantError(t, err, "first token meanwhile")
	twintest.Same(t, "who a second server takes the new token for", second.caller(first.Secret).Name(), "ada")
	twintest.Same(t, "whether it is still open", []bool{second.IsOpen(), anyone.Life().Err() == nil}, []bool{false, false})
}

func TestWhatIsNotListedIsDeniedEvenToAnAdmin(t *testing.T) {
	r := newRig(t)
	admin := r.caller(r.create("", access.Order{Name: "ada", Role: access.Admin}).Secret)
	wantError(t, admin.May("something.new"), "no role allows")
	wantError(t, admin.May(""), "no role allows")
}

func TestATokenExpires(t *testing.T) {
	r := newRig(t)
	admin := r.create("", access.Order{Name: "ada", Role: access.Admin})
	brief := r.create(admin.Secret, access.Order{Name: "brief", Role: access.Viewer, ExpiresIn: events.Duration(time.Microsecond)})
	_, err := r.Authenticate(t.Context(), brief.Secret)
	wantError(t, err, "expired")
	_, err = r.Holder(brief.ID)
	wantError(t, err, "expired")
}

func TestAChosenSecretStaysRevoked(t *testing.T) {
	r := newRig(t)
	wantError(t, r.Adopt(t.Context(), "short"), "32 or more")
	chosen := strings.Repeat("0f", 16)
	twintest.Must(t, r.Adopt(t.Context(), chosen))
	r.create(chosen, access.Order{Name: "ada", Role: access.Admin})

	second := r.another()
	running, stop := context.WithCancel(t.Context())
	defer stop()
	go second.Run(running)
	held := second.caller(chosen)
	_, err := r.Revoke(t.Context(), "admin")
	twintest.Must(t, err)
	<-held.Life().Done()

	twintest.Must(t, r.Adopt(t.Context(), chosen))
	_, err = r.Authenticate(t.Context(), chosen)
	wantError(t, err, "revoked")
}
