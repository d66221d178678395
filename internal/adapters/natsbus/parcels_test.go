package natsbus

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"flextwin/events"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/twintest"
)

// noise returns bytes that cannot be compressed.
func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it never fails
	return data
}

func TestABodyOfAnySizeGoesThereAndBack(t *testing.T) {
	server := embed(t)
	asker, listener := connectTo(t, server), connectTo(t, server)
	twintest.Must(t, listener.Listen(t.Context(), "twice", func(body []byte, reply func([]byte)) { reply(slices.Concat(body, body)) }))
	limit := int(asker.conn.MaxPayload())
	for _, size := range []int{1, limit / 2, limit - 1024, limit - 1023, limit + 1, 2 * limit} {
		body := noise(size)
		reply, err := asker.Ask(patient(t), "twice", body)
		if err != nil || !bytes.Equal(reply, slices.Concat(body, body)) {
			t.Errorf("for %d bytes came %d, and %v", size, len(reply), err)
		}
	}
	store, err := asker.parcels(t.Context())
	twintest.Must(t, err)
	if left, err := store.List(t.Context()); !errors.Is(err, jetstream.ErrNoObjectsFound) {
		t.Errorf("%d parcels are left behind: %v", len(left), err)
	}
}

func TestAParcelIsFetchedOnce(t *testing.T) {
	b := connectTo(t, embed(t))
	msg, err := b.pack(t.Context(), "subject", noise(int(b.conn.MaxPayload())))
	twintest.Must(t, err)
	twintest.Same(t, "the bytes in the message itself", len(msg.Data), 0)
	_, err = b.unpack(t.Context(), msg)
	twintest.Must(t, err)
	if _, err = b.unpack(t.Context(), msg); err == nil || events.AsProblem(err).Status != events.StatusUnavailable {
		t.Errorf("a second fetch gave %v", err)
	}
}

func TestMessagesDoNotOvertakeAParcel(t *testing.T) {
	server := embed(t)
	sender, listener := connectTo(t, server), connectTo(t, server)
	sizes, heard := []int{1, 2 << 20, 2, 3}, make(chan int, 4)
	twintest.Must(t, listener.Listen(t.Context(), "news", func(body []byte, _ func([]byte)) { heard <- len(body) }))
	for _, size := range sizes {
		twintest.Must(t, sender.Publish(t.Context(), "news", noise(size)))
	}
	for _, size := range sizes {
		twintest.Same(t, "the size of the next message", receive(t, "a message", heard), size)
	}
}

func TestAQuestionThatNobodyHearsSaysSo(t *testing.T) {
	if _, err := connectTo(t, embed(t)).Ask(patient(t), "nobody", nil); !errors.Is(err, wire.ErrNobody) {
		t.Errorf("got %v", err)
	}
}
