package server_test

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/twin/twintest"
)

func connectAs(t *testing.T, s *servertest.Server, token string, options ...nats.Option) *nats.Conn {
	t.Helper()
	conn, err := nats.Connect(s.NATSURL, append(options,
		nats.Token(token), nats.NoReconnect(), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))...)
	twintest.Must(t, err)
	t.Cleanup(conn.Close)
	return conn
}

// request sends a message to main, with headers as pairs of name and value.
func request(t *testing.T, conn *nats.Conn, message string, headers ...string) (p events.Problem) {
	t.Helper()
	msg := nats.NewMsg("flextwin.cmd.main")
	msg.Data = []byte(message)
	for i := 0; i < len(headers); i += 2 {
		msg.Header.Set(headers[i], headers[i+1])
	}
	reply, err := conn.RequestMsg(msg, servertest.Patience)
	twintest.Must(t, err)
	twintest.Must(t, json.Unmarshal(reply.Data, &p))
	return p
}

func subscribe(t *testing.T, conn *nats.Conn, subject string) *nats.Subscription {
	t.Helper()
	sub, err := conn.SubscribeSync(subject)
	twintest.Must(t, errors.Join(err, conn.Flush()))
	return sub
}

func next(t *testing.T, sub *nats.Subscription) *nats.Msg {
	t.Helper()
	msg, err := sub.NextMsg(servertest.Patience)
	twintest.Must(t, err)
	return msg
}

const addAB = `{"type":"service.add","data":{"from":"A","to":"B","slices":1}}`

// wantDenied wants NATS to answer a publication with a violation of permissions.
func wantDenied(t *testing.T, conn *nats.Conn, subject string) {
	t.Helper()
	twintest.Must(t, errors.Join(conn.Publish(subject, []byte("{}")), conn.Flush()))
	if err := conn.LastError(); !errors.Is(err, nats.ErrPermissionViolation) || !strings.Contains(err.Error(), subject) {
		t.Errorf("publishing on %s: %v", subject, err)
	}
}

func TestNoClientPublishesEventsOrChangesTheStream(t *testing.T) {
	for name, start := range map[string]func(*testing.T) *servertest.Server{
		"without tokens": withTriangle, "as an admin": func(t *testing.T) *servertest.Server { return guarded(t) },
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t)
			conn := connectAs(t, s, s.Config.Access.AdminToken)
			for _, subject := range []string{
				"flextwin.evt.main.link.failed", "flextwin.from.someone.main", "flextwin.srv.any",
				"$JS.API.STREAM.DELETE.FLEXTWIN", "$JS.API.STREAM.PURGE.FLEXTWIN", "$JS.API.STREAM.MSG.DELETE.FLEXTWIN",
			} {
				wantDenied(t, conn, subject)
			}
		})
	}
}

func TestAClientHearsEventsAndNobodyElsesCommandsOrReplies(t *testing.T) {
	s := guarded(t)
	if conn, err := nats.Connect(s.NATSURL, nats.Name("flextwin")); !errors.Is(err, nats.ErrAuthorization) {
		conn.Close()
		t.Fatalf("a connection without a token: %v", err)
	}
	viewer := subscribe(t, connectAs(t, s, s.Token(t, "viewer", access.Viewer)), ">")
	device := subscribe(t, connectAs(t, s, s.Token(t, "device", access.Device)), "flextwin.evt.>")
	operator := connectAs(t, s, s.Token(t, "operator", access.Operator))
	twintest.Same(t, "the status", request(t, operator, addAB).Status, events.StatusOK)
	for msg := next(t, viewer); msg.Subject != "flextwin.evt.main.service.added"; msg = next(t, viewer) {
		if !strings.HasPrefix(msg.Subject, "flextwin.evt.") {
			t.Fatalf("the viewer heard %s", msg.Subject)
		}
	}
	twintest.Must(t, operator.Publish("flextwin.replay.march", nil))
	for msg := next(t, viewer); msg.Subject != "flextwin.replay.march"; msg = next(t, viewer) {
		if !strings.HasPrefix(msg.Subject, "flextwin.evt.") {
			t.Fatalf("the viewer heard %s", msg.Subject)
		}
	}
	heard, _, _ := device.Pending()
	twintest.Same(t, "the events that a device has heard", heard, 0)
}

func TestOnlyDevicesSpeakForDevices(t *testing.T) {
	s := guarded(t, func(c *server.Config) { c.Hardware.Devices = server.NoDevices })
	wantDenied(t, connectAs(t, s, s.Token(t, "operator", access.Operator)), hardware.AlarmSubject)
	ctx, cancel := context.WithTimeout(t.Context(), servertest.Patience)
	defer cancel()
	join := func(name string) *natsbus.Bus {
		bus, err := natsbus.Join(s.NATSURL, name, zerolog.Nop(), nats.Token(s.Token(t, name, access.Device)))
		twintest.Must(t, err)
		t.Cleanup(bus.Close)
		return bus
	}
	devices, others := join("devices"), join("others")
	wantAnswer := func(want bool) {
		t.Helper()
		for _, asker := range []*natsbus.Bus{s.Bus, others} {
			answer, err := asker.DevicesAnswer(ctx)
			twintest.Must(t, err)
			twintest.Same(t, "whether devices answer", answer, want)
		}
	}
	wantAnswer(false)
	twintest.Must(t, devices.Listen(ctx, hardware.StatusSubject, func(body []byte, reply func([]byte)) { reply(body) }))
	wantAnswer(true)
	echo, err := s.Bus.Ask(ctx, hardware.StatusSubject, make([]byte, 3<<20))
	twintest.Must(t, err)
	twintest.Same(t, "the reply's length", len(echo), 3<<20)
	alarms := make(chan string, 1)
	twintest.Must(t, s.Bus.Listen(ctx, hardware.AlarmSubject, func(body []byte, _ func([]byte)) { alarms <- string(body) }))
	twintest.Must(t, devices.Publish(ctx, hardware.AlarmSubject, []byte("dark")))
	select {
	case alarm := <-alarms:
		twintest.Same(t, "the alarm", alarm, "dark")
	case <-ctx.Done():
		t.Fatal("no alarm came")
	}
}

func TestAnAdminsWorkersReachTheWorkQueueAndNoOtherStream(t *testing.T) {
	s := guarded(t)
	if _, err := natsbus.OpenQueue(t.Context(), s.NATSURL, zerolog.Nop(), nats.Token(s.Token(t, "o", access.Operator))); !errors.Is(err, nats.ErrAuthorization) {
		t.Fatalf("an operator's worker: %v", err)
	}
	admin := s.Config.Access.AdminToken
	wantDenied(t, connectAs(t, s, admin, nats.Name("flextwin worker")), "$JS.API.STREAM.PURGE.FLEXTWIN")
	queue, err := natsbus.OpenQueue(t.Context(), s.NATSURL, zerolog.Nop(), nats.Token(admin))
	twintest.Must(t, err)
	defer queue.Close()
	ctx, cancel := context.WithTimeout(t.Context(), servertest.Patience)
	defer cancel()
	go queue.Work(ctx, 1, func(_ string, input []byte) (natsbus.Task, error) { //nolint:errcheck // the job's result tells
		return func(_ context.Context, task []byte) ([]byte, error) { return append(input, task...), nil }, nil
	})
	job, err := queue.Post(ctx, "join", []byte("in"))
	twintest.Must(t, err)
	defer job.Close()
	result, err := job.Do(ctx, []byte("put"))
	twintest.Must(t, err)
	twintest.Same(t, "the result", string(result), "input")
}

func TestTheFirstTokenAndARevocationEndOpenConnections(t *testing.T) {
	s := withTriangle(t)
	anyone := connectAs(t, s, "")
	s.Config.Access.AdminToken = s.Token(t, "first", access.Admin)
	servertest.Eventually(t, "the connection without a token is closed", anyone.IsClosed)

	token := s.Token(t, "leaver", access.Operator)
	leaver, stayer := connectAs(t, s, token), connectAs(t, s, s.Config.Access.AdminToken)
	exchange{"DELETE /v1/tokens/leaver", "", 200, "revoked_at"}.check(t, s, bearer(s.Config.Access.AdminToken)...)
	exchange{"GET /v1/whoami", "", 401, "revoked"}.check(t, s, bearer(token)...)
	servertest.Eventually(t, "the revoked connection is closed", leaver.IsClosed)
	twintest.Same(t, "another's status", request(t, stayer, addAB).Status, events.StatusOK)
}

func TestOnAnOutsideNATSAHeaderCarriesTheToken(t *testing.T) {
	outside, err := natsbus.Guard{}.Embed(t.TempDir(), "127.0.0.1:0", zerolog.Nop())
	twintest.Must(t, err)
	t.Cleanup(outside.Stop)
	s := guarded(t, func(c *server.Config) { c.NATS = outside.URL() })
	second := servertest.Start(t, func(c *server.Config) { *c = s.Config })
	token := second.Token(t, "ada", access.Operator)

	twintest.Same(t, "the reason without a header", request(t, s.NATS, addAB).Reason, events.ReasonUnauthenticated)
	twintest.Same(t, "the status with one", request(t, s.NATS, addAB, "authorization", "Bearer "+token).Status, events.StatusOK)
	twintest.Same(t, "the actor", lastEvent(t, s, events.Main, "service.added").Actor, "ada")

	t.Log("a command that another server forwards keeps its actor and its request id")
	exchange{"POST /v1/branches/main/services", `{"from":"A","to":"C","slices":1}`, 201, ""}.check(t, second, append(bearer(token), "X-Request-Id", "r7")...)
	forwarded := lastEvent(t, s, events.Main, "service.added")
	twintest.Same(t, "the actor and the request id", []string{forwarded.Actor, forwarded.RequestID}, []string{"ada", "r7"})

	exchange{"DELETE /v1/tokens/ada", "", 200, ""}.check(t, second, bearer(s.Config.Access.AdminToken)...)
	servertest.Eventually(t, "the other server knows of the revocation", func() bool {
		return request(t, s.NATS, `{}`, bearer(token)...).Reason == events.ReasonUnauthenticated
	})
}
