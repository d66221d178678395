package natsbus

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"flextwin/events"
)

// A body that is too large for one message travels as a parcel: it lies in an object store,
// and the message has only its name, in a header.
const (
	parcelBucket = "flextwin-parcels"
	parcelHeader = "Flextwin-Parcel"
	// parcelLife is how long one lies there if nobody fetches it.
	parcelLife    = time.Hour
	parcelTimeout = 5 * time.Minute
)

// fits reports whether a body can be sent as it is, with room for headers.
func (b *Bus) fits(body []byte) bool { return int64(len(body))+1024 <= b.conn.MaxPayload() }

// maxEventBytes is NATS's usual limit on a message, which holds for events on any server.
const maxEventBytes = 1<<20 - 1024

func isParcel(msg *nats.Msg) bool { return msg.Header.Get(parcelHeader) != "" }

func (b *Bus) parcels(ctx context.Context) (jetstream.ObjectStore, error) {
	store, err := b.js.ObjectStore(ctx, parcelBucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		err = b.create(ctx, parcelsShare, func(replicas int, maxBytes int64) (err error) {
			store, err = b.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: parcelBucket, TTL: parcelLife, Replicas: replicas, MaxBytes: maxBytes})
			return err
		})
	}
	return store, err
}

func (b *Bus) pack(ctx context.Context, subject string, body []byte) (*nats.Msg, error) {
	if b.fits(body) {
		return &nats.Msg{Subject: subject, Data: body}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, parcelTimeout)
	defer cancel()
	name := rand.Text()
	store, err := b.parcels(ctx)
	if err == nil {
		_, err = store.PutBytes(ctx, name, body)
	}
	if err != nil {
		return nil, events.Unavailablef("JetStream did not take a message of %d bytes: %v", len(body), err)
	}
	return &nats.Msg{Subject: subject, Header: nats.Header{parcelHeader: {name}}}, nil
}

func (b *Bus) unpack(ctx context.Context, msg *nats.Msg) (body []byte, err error) {
	if !isParcel(msg) {
		return msg.Data, nil
	}
	ctx, cancel := context.WithTimeout(ctx, parcelTimeout)
	defer cancel()
	name := msg.Header.Get(parcelHeader)
	store, err := b.parcels(ctx)
	if err == nil {
		body, err = fetch(ctx, store, name)
	}
	if err != nil {
		return nil, events.Unavailablef("JetStream did not give parcel %.80q: %v", name, err)
	}
	_ = store.Delete(ctx, name) // otherwise it expires
	return body, nil
}

// fetch is the store's GetBytes, but takes the memory in one piece.
func fetch(ctx context.Context, store jetstream.ObjectStore, name string) ([]byte, error) {
	object, err := store.Get(ctx, name)
	if err != nil {
		return nil, err
	}
	defer object.Close()
	info, err := object.Info()
	if err != nil {
		return nil, err
	}
	const mostOnTrust = 1 << 30
	body := bytes.NewBuffer(make([]byte, 0, min(info.Size, mostOnTrust)+bytes.MinRead))
	_, err = io.Copy(body, object)
	return body.Bytes(), err
}
