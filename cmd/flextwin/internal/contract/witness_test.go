package contract

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// witness answers questions about a server's log. A kept log has its questions written down with
// their answers, so later code needs to know nothing of how it was made. They are:
//
//	send BRANCH MESSAGE   how a command ended that has a receipt
//	get PATH              a route's JSON
//	hashes BRANCH FROM    the state's hash after each event from one on
//	audit BRANCH QUERY    the events that pass a filter
//	sql QUERY             the rows
type witness struct {
	*testing.T
	*servertest.Server
	conn *pgx.Conn
	nats *nats.Conn
}

func newWitness(t *testing.T, s *servertest.Server) *witness {
	s.Config.Access.AdminToken = adminToken // for its clients; a server that runs does not read this again
	bus, err := nats.Connect(s.NATSURL, nats.Token(adminToken))
	twintest.Must(t, err)
	t.Cleanup(bus.Close)
	return &witness{t, s, connect(t, s.PostgresURL), bus}
}

func (w *witness) answer(question string) []byte {
	w.Helper()
	verb, rest, _ := strings.Cut(question, " ")
	branch, detail, _ := strings.Cut(rest, " ")
	var out bytes.Buffer
	switch verb {
	case "send":
		return gist(w.send(branch, detail))
	case "get":
		twintest.Must(w, json.Indent(&out, w.call(http.MethodGet, rest, nil), "", " "))
	case "hashes":
		first, err := strconv.ParseInt(detail, 10, 64)
		twintest.Must(w, err)
		on := w.On(w.T, branch)
		for seq, last := first, on.View("").Seq; seq <= last; seq++ {
			fmt.Fprintln(&out, seq, on.View(events.Point(fmt.Sprint(seq))).Hash)
		}
	case "audit":
		filter, err := url.ParseQuery(detail)
		twintest.Must(w, err)
		for _, e := range w.On(w.T, branch).Events(filter) {
			fmt.Fprintln(&out, e.Seq, e.Type)
		}
	case "sql":
		for _, row := range query(w.T, w.conn, rest) {
			fmt.Fprintln(&out, strings.Join(row, "|"))
		}
	default:
		w.Fatalf("%q is no question", question)
	}
	return out.Bytes()
}

func (w *witness) send(branch, message string) (outcome events.Problem) {
	w.Helper()
	reply, err := w.nats.Request("flextwin.cmd."+branch, []byte(message), servertest.Patience)
	twintest.Must(w, err)
	twintest.Must(w, json.Unmarshal(reply.Data, &outcome))
	return outcome
}

// gist is what a repeat has in common with the first reply. The rest may tell of the present.
func gist(outcome events.Problem) []byte {
	return fmt.Appendln(nil, outcome.Status, outcome.Reason, outcome.Seq)
}

func (w *witness) questionsAbout(b *engine.Branch) []string {
	questions := []string{
		"get /v1/branches/" + b.Name + "/verify", "get /v1/branches/" + b.Name + "/state", "get /v1/branches/" + b.Name + "/policy",
		fmt.Sprintf("hashes %s %d", b.Name, b.ForkSeq+1), "audit " + b.Name + " actor=admin",
	}
	view := w.On(w.T, b.Name).View("")
	for _, l := range view.Links {
		questions = append(questions, "audit "+b.Name+" link="+url.QueryEscape(l.ID))
	}
	for _, svc := range view.Services {
		questions = append(questions, "audit "+b.Name+" service="+url.QueryEscape(svc.ID))
	}
	return questions
}

// generalQuestions comes after those about the branches, whose audits bring the views up to date.
func (w *witness) generalQuestions() []string {
	questions := []string{"get /v1/branches", "get /v1/tokens", "get /v1/whoami"}
	for _, view := range query(w.T, w.conn, `
		SELECT table_name, string_agg(quote_ident(column_name), ', ' ORDER BY ordinal_position) FROM `+viewColumns+` GROUP BY 1 ORDER BY 1`) {
		questions = append(questions, fmt.Sprintf(`sql SELECT %s FROM %s ORDER BY ROW(%[1]s)::text COLLATE "C"`, view[1], view[0]))
	}
	return questions
}

func (w *witness) call(method, address string, body []byte) (data []byte) {
	w.Helper()
	parsed, err := url.Parse(address)
	twintest.Must(w, err)
	twintest.Must(w, w.On(w.T, events.Main).Call(w.Context(), method, parsed.Path, parsed.Query(), body, func(reply io.Reader) (err error) {
		data, err = io.ReadAll(reply)
		return err
	}))
	return data
}

func (w *witness) backup() []byte { return w.call(http.MethodGet, "/v1/backup", nil) }

// export takes a name such as main/history.csv or main/network.yaml.
func (w *witness) export(name string) []byte {
	route, format, _ := strings.Cut(strings.Replace(name, "/network.", "/topology.", 1), ".")
	return w.call(http.MethodGet, "/v1/branches/"+route+"?format="+format, nil)
}

func (w *witness) branches() []*engine.Branch {
	all, err := w.Store.Branches(w.Context())
	twintest.Must(w, err)
	return all
}

func (w *witness) head(b *engine.Branch) events.Hash {
	last, err := w.Store.Read(w.Context(), b, b.Seq-1, b.Seq)
	twintest.Must(w, err)
	return last[0].Hash
}
