package httpapi

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"sync/atomic"
	"time"

	"flextwin/events"
)

const (
	// smallBodyBytes is the size up to which a body stays in memory, and waits for nothing.
	smallBodyBytes = 64 << 10
	// maxHeldBytes bounds the large bodies that lie on disk at once.
	maxHeldBytes = 8 << 30
	// A body may pause for bodyPause, and take bodyTime in all.
	bodyPause = time.Minute
	bodyTime  = time.Hour
)

// body is a request's body, received whole. All but a small one lies in a temporary file, so that it
// takes no memory while its client is slow, while it is counted, or while it waits for its turn.
type body struct {
	small []byte
	file  *os.File
	size  int64
	// held is the server's count of the bytes on disk.
	held *atomic.Int64
}

// receive reads a body of at most so many bytes. The caller closes it, also after an error.
func (b *body) receive(w http.ResponseWriter, r *http.Request, limit int64) error {
	from := &paced{http.MaxBytesReader(w, r.Body, limit), http.NewResponseController(w), time.Now().Add(bodyTime)}
	_, err := io.Copy(b, from)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return bodyTooLarge(fmt.Sprintf("more than %d", limit), limit)
	}
	if _, ours := errors.AsType[*events.Problem](err); ours {
		return err
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return newProblem(http.StatusRequestTimeout, fmt.Sprintf("the body came too slowly: the limits are a pause of %v, and %v in all", bodyPause, bodyTime))
	case err != nil:
		return newProblem(http.StatusBadRequest, fmt.Sprintf("the body broke off: %v", err))
	}
	_ = from.connection.SetReadDeadline(time.Time{}) // as in paced
	return nil
}

func bodyTooLarge(size string, limit int64) error {
	return newProblem(http.StatusRequestEntityTooLarge, fmt.Sprintf("the body has %s bytes, and the limit here is %d MiB; send it in parts", size, limit>>20))
}

// Write adds to the body.
func (b *body) Write(p []byte) (n int, err error) {
	b.size += int64(len(p))
	// Large bodies that stall must not shut out the others.
	if held := b.held.Add(int64(len(p))); held > maxHeldBytes && b.size > largeBodyBytes {
		return 0, events.Overloadedf("the server holds %d GiB of uploads already", maxHeldBytes>>30)
	}
	if b.size <= smallBodyBytes {
		b.small = append(b.small, p...)
		return len(p), nil
	}
	if b.file == nil {
		err = b.moveToDisk()
	}
	if err == nil {
		n, err = b.file.Write(p)
	}
	if err != nil {
		return n, events.Unavailablef("the server cannot keep the body in its folder for temporary files, which TMPDIR names: %v", err)
	}
	return n, nil
}

// moveToDisk uses a file without a name, which is gone even if the server is killed.
func (b *body) moveToDisk() (err error) {
	if b.file, err = os.CreateTemp("", "flextwin-upload-"); err != nil {
		return err
	}
	_, err = b.file.Write(b.small)
	b.small = nil
	return errors.Join(err, os.Remove(b.file.Name()))
}

// open returns a reader from the body's start.
func (b *body) open() *io.SectionReader {
	if b.file != nil {
		return io.NewSectionReader(b.file, 0, b.size)
	}
	return io.NewSectionReader(bytes.NewReader(b.small), 0, b.size)
}

func (b *body) close() {
	b.held.Add(-b.size)
	if b.file != nil {
		_ = b.file.Close() // nothing in it is needed
	}
}

// paced is a body that must keep coming.
type paced struct {
	io.Reader
	connection *http.ResponseController
	end        time.Time
}

func (p *paced) Read(into []byte) (int, error) {
	_ = p.connection.SetReadDeadline(time.Now().Add(min(bodyPause, time.Until(p.end)))) // a connection that is gone fails the read
	return p.Reader.Read(into)
}
