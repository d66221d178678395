package attributes_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/inventoryfile"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/twin/whatif"
	"flextwin/twin"
)

func TestEveryFieldOfARequestIsTried(t *testing.T) {
	untried := fieldsOf(new(events.Request))
	for _, r := range everyKind(allAttributes()) {
		for name, value := range fieldsOf(&r) {
			if !value.IsZero() {
				delete(untried, name)
			}
		}
	}
	for name := range untried {
		t.Errorf("no request sets %s: declare it in events.ExtraAttributes, or set it in everyKind", name)
	}
}

func TestEveryTypeHasAllAttributesAndLeavesOutEmptyOnes(t *testing.T) {
	twintest.Same(t, "empty attributes", events.Attributes{}, struct{}{})
	for _, holder := range []interface {
		Attributes() events.Attributes
		SetAttributes(events.Attributes)
	}{new(events.Request), new(events.Channel), new(events.VirtualRequest), new(twin.ServiceView)} {
		holder.SetAttributes(allAttributes())
		twintest.Same(t, reflect.TypeOf(holder).String(), holder.Attributes(), allAttributes())
		var inJSON events.Attributes
		throughJSON(t, holder, &inJSON)
		twintest.Same(t, "the JSON of "+reflect.TypeOf(holder).String(), inJSON, allAttributes())
	}
}

func throughJSON(t *testing.T, from, into any) {
	t.Helper()
	encoded, err := json.Marshal(from)
	twintest.Must(t, err)
	twintest.Must(t, json.Unmarshal(encoded, into))
}

func TestEventsAndSnapshotsKeepAttributes(t *testing.T) {
	requests := everyKind(allAttributes())
	b := newBranch(t, requests...)
	for _, wait := range []time.Duration{time.Minute, 2 * time.Hour} { // before the booking starts, and after
		twintest.Must(t, b.CatchUp(epoch.Add(wait)))
		twintest.Same(t, "whether the booking waits", b.State.HasBookings(), wait < time.Hour)
		wantAttributes(t, b.State.Reader, len(requests))

		replayed := state.New()
		for _, e := range b.log {
			record := events.Record{Seq: e.Seq, Type: e.Data.EventType(), Version: 1, Time: e.Time, Cause: e.Cause}
			throughJSON(t, e.Data, &record.Data)
			stored, err := record.Event()
			twintest.Must(t, err)
			twintest.Must(t, replayed.Apply(stored))
		}
		wantAttributes(t, replayed.Reader, len(requests))

		var snapshot state.Snapshot
		throughJSON(t, b.State.Snapshot(), &snapshot)
		restored, err := state.Restore(&snapshot)
		twintest.Must(t, err)
		twintest.Same(t, "the view from a snapshot", restored.View(""), b.State.View(""))
	}
}

func TestAnExportReadsBackWithEveryField(t *testing.T) {
	requests := everyKind(allAttributes())
	for _, format := range []string{"csv", "jsonl"} {
		var file bytes.Buffer
		w, err := historyfile.NewWriter(&file, format)
		twintest.Must(t, err)
		for _, e := range newBranch(t, requests...).log {
			if row, ok := effects.Row(e); ok {
				twintest.Must(t, w.Write(row))
			}
		}
		twintest.Must(t, w.Close())
		history, err := historyfile.Read("history."+format, file.Bytes(), historyfile.Options{})
		twintest.Must(t, err)
		twintest.Same(t, "the number of rows", len(history.Rows), len(requests))
		for i, row := range history.Rows {
			if requests[i].Seed == 0 {
				row.Seed = 0 // the kernel may have drawn one
			}
			twintest.Same(t, "the request from "+format+" (each attribute needs a row in attributeColumns)", row.Request, requests[i])
		}
	}
}

// tableWithAttributes returns a table of one row: the given columns, then the attributes as an export writes them.
func tableWithAttributes(t *testing.T, header, cells []string) []byte {
	t.Helper()
	var export, file bytes.Buffer
	w, err := historyfile.NewWriter(&export, "csv")
	twintest.Must(t, err)
	twintest.Must(t, w.Write(events.Row{Request: everyKind(allAttributes())[0]}))
	twintest.Must(t, w.Close())
	rows, err := csv.NewReader(&export).ReadAll()
	twintest.Must(t, err)
	for name := range eachAttribute() {
		for i, column := range rows[0] {
			if column == jsonName(name) {
				header, cells = append(header, column), append(cells, rows[1][i])
			}
		}
	}
	twintest.Must(t, csv.NewWriter(&file).WriteAll([][]string{header, cells}))
	return file.Bytes()
}

func TestInventoriesAndDemandsTakeEveryAttribute(t *testing.T) {
	b := newBranch(t)
	table := tableWithAttributes(t, []string{"route", "first_slice", "slices"}, []string{"A > B", "0", "2"})
	inventory, err := inventoryfile.Read("inventory.csv", table, b.State.Graph.Network, inventoryfile.Options{})
	twintest.Must(t, err)
	_, err = b.ImportInventory(epoch, "test", &events.ImportInventory{Channels: inventory.Channels})
	twintest.Must(t, err)
	wantAttributes(t, b.State.Reader, 1)

	file := &networkfile.File{Network: b.State.Graph.Network}
	table = tableWithAttributes(t, []string{"from", "to", "slices"}, []string{"A", "B", "2"})
	twintest.Must(t, file.ReadDemands("demands.csv", table, networkfile.Options{}))
	wantAttributes(t, newBranch(t, file.Demands...).State.Reader, 1)
}

func TestAWhatIfKeepsAttributes(t *testing.T) {
	requests := everyKind(allAttributes())
	b := newBranch(t, requests...)
	inBatch := events.VirtualRequest{ID: "in-batch", VirtualNetwork: virtualNetwork()}
	inBatch.SetAttributes(allAttributes())
	b.do(t, &events.AddVirtualBatch{Networks: []events.VirtualRequest{inBatch}})

	survey, other := whatif.NewSurvey(), fork(state.New().Reader)
	for _, e := range b.log {
		survey.Add(e)
	}
	replay, err := whatif.NewReplay(&other.Runner, &events.ReplayWhatIf{}, survey, "test")
	twintest.Must(t, err)
	for _, e := range b.log {
		twintest.Must(t, replay.Feed(e))
	}
	_, err = replay.Finish()
	twintest.Must(t, err)
	wantAttributes(t, other.State.Reader, len(requests)+1)
}

func promote(t *testing.T, child, parent *branch) {
	t.Helper()
	base := parent.State.Freeze()
	steps, err := whatif.Merge(base, child.State.Reader, base, epoch)
	twintest.Must(t, err)
	parent.do(t, kernel.ApprovedPlan{SubmitPlan: &events.SubmitPlan{Planner: "test", Steps: steps}})
}

func TestAPromotionKeepsAttributes(t *testing.T) {
	requests := everyKind(allAttributes())
	for name, before := range map[string][]events.Request{"new services": nil, "only the attributes differ": everyKind(events.Attributes{})} {
		for _, wait := range []time.Duration{0, 2 * time.Hour} { // the booking may have started on the branch
			t.Run(name+" after "+wait.String(), func(t *testing.T) {
				parent, child := newBranch(t, before...), newBranch(t, requests...)
				twintest.Must(t, child.CatchUp(epoch.Add(wait)))
				promote(t, child, parent)
				wantAttributes(t, parent.State.Reader, len(requests))
			})
		}
	}
}

func TestEachAttributeShowsInTheHashAndInADiff(t *testing.T) {
	for name, a := range eachAttribute() {
		for i, r := range everyKind(a) {
			without, with := newBranch(t, everyKind(events.Attributes{})[i]).State.Reader, newBranch(t, r).State.Reader
			// Stored hashes fix what is hashed of a booking, and its priority is not among that.
			if hashed := name != "Priority" || !r.IsBooking(); hashed != (with.Hash() != without.Hash()) {
				t.Errorf("whether %s of %s changes the hash should be %t", name, r.ID, hashed)
			}
			if lines := strings.Join(whatif.Diff(without, with).Lines(), "\n"); !strings.Contains(lines, jsonName(name)) {
				t.Errorf("the diff does not name %s of %s: %s", name, r.ID, lines)
			}
		}
	}
}
