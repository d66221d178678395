package httpapi

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"flextwin/internal/adapters/access"
)

// uploadServer serves a route that takes a body as the guard hands it over, and tells of each that it is given.
// Those that are sent to /hold keep their turn until the test ends or lets them go.
type uploadServer struct {
	*httptest.Server
	*testing.T
	guard   *guard
	given   chan int
	release chan struct{}
}

func newUploadServer(t *testing.T, route action) *uploadServer {
	t.Setenv("TMPDIR", t.TempDir())
	in := &uploadServer{T: t, guard: &guard{}, given: make(chan int, 10), release: make(chan struct{})}
	in.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := &call{caller: new(access.Caller), body: body{held: &in.guard.held}}
		defer c.body.close()
		defer c.endReading()
		var data []byte
		err := in.guard.takeBody(w, r, c, route)
		if err == nil && route.takesFile {
			data, err = loadBody(context.WithValue(r.Context(), callKey{}, c))
		} else if err == nil {
			data, err = io.ReadAll(r.Body)
		}
		if err != nil {
			writeProblem(w, asProblem(err))
			return
		}
		in.given <- len(data)
		if r.URL.Path == "/hold" {
			select {
			case <-in.release:
			case <-t.Context().Done():
			}
		}
	}))
	t.Cleanup(in.Close)
	return in
}

// post sends a body whose length is not given.
func (in *uploadServer) post(path, body string) string {
	reply, err := in.Client().Post(in.URL+path, "", io.MultiReader(strings.NewReader(body)))
	if err != nil {
		return err.Error()
	}
	defer reply.Body.Close()
	detail, _ := io.ReadAll(reply.Body)
	return reply.Status + string(detail)
}

func (in *uploadServer) want(got, want string) {
	in.Helper()
	if !strings.Contains(got, want) {
		in.Errorf("got %s; want %s", got, want)
	}
}

func blanks(n int) string { return strings.Repeat(" ", n) }

func TestLargeBodiesTakeTurnsAndOthersDoNotWaitForThem(t *testing.T) {
	for _, takesFile := range []bool{true, false} {
		in := newUploadServer(t, action{changes: true, maxBodyBytes: 8 << 20, takesFile: takesFile})
		replies := make(chan string, 2)
		go func() { replies <- in.post("/hold", blanks(2<<20)) }()
		<-in.given
		go func() { replies <- in.post("/", blanks(3<<20)) }()
		for _, size := range []int{100, 500 << 10} {
			in.want(in.post("/", blanks(size)), "200 OK")
			in.want(fmt.Sprint("a body of ", <-in.given, "."), fmt.Sprint(" ", size, "."))
		}
		in.want(in.post("/", blanks(8<<20+1)), "the limit here is 8 MiB")
		if !takesFile {
			in.want(in.post("/", `{"links":[`+strings.Repeat(`{"a":"A","b":"B"},`, 200_000)), "too many links")
		}
		if len(in.given) > 0 {
			t.Error("two large bodies were read at once")
		}
		close(in.release)
		in.want(<-replies+<-replies, "200 OK200 OK")
		in.Close()
		if in.guard.held.Load() != 0 {
			t.Errorf("%d bytes still count as held", in.guard.held.Load())
		}
	}
}

func TestAStalledUploadHoldsUpNoOther(t *testing.T) {
	in := newUploadServer(t, action{changes: true, maxBodyBytes: 8 << 20, takesFile: true})
	stalled, err := new(net.Dialer).DialContext(t.Context(), "tcp", in.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer stalled.Close()
	fmt.Fprintf(stalled, "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", 4<<20, blanks(4<<20-1))
	in.want(in.post("/", blanks(2<<20)), "200 OK")
	if left, _ := os.ReadDir(os.TempDir()); len(left) > 0 {
		t.Errorf("a kill would leave %v behind", left)
	}
	fmt.Fprint(stalled, " ")
	status, _ := bufio.NewReader(stalled).ReadString('\n')
	in.want(status, "200 OK")
}

func TestAFullOrMissingDiskTurnsAwayOnlyLargeBodies(t *testing.T) {
	in := newUploadServer(t, action{changes: true, maxBodyBytes: 8 << 20, takesFile: true})
	in.guard.held.Store(maxHeldBytes)
	in.want(in.post("/", blanks(largeBodyBytes+1)), "429 Too Many Requests")
	in.want(in.post("/", blanks(largeBodyBytes)), "200 OK")
	t.Setenv("TMPDIR", os.TempDir()+"/missing")
	in.want(in.post("/", blanks(smallBodyBytes+1)), "which TMPDIR names")
	in.want(in.post("/", blanks(smallBodyBytes)), "200 OK")
}
