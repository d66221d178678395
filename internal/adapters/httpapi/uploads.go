package httpapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"regexp"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
)

// File is part of the input of every route that takes a file as its body.
type File struct {
	Name     string `query:"name" default:"upload" doc:"The file's name, for messages."`
	Encoding string `query:"encoding" doc:"The code page of a file that is not Unicode."`
}

// Upload is the input of every route that makes a command of a file.
type Upload struct {
	OnBranch
	Commanding
	File
}

const fileType = "application/octet-stream"

// fileRoute registers a route whose body is a file. The handler loads it, with loadBody or from its parts.
func fileRoute[In, Out any](a *api, op huma.Operation, handle func(context.Context, *In) (Out, error)) *huma.Operation {
	op.BodyReadTimeout = -1 // the guard has received it
	documented := route(a, op, handle)
	documented.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{
		fileType: {Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}},
	}}
	return documented
}

// loadBody waits for the call's turn, and returns its body.
func loadBody(ctx context.Context) ([]byte, error) {
	c := callOf(ctx)
	if c.body.size == 0 {
		return nil, newProblem(http.StatusBadRequest, "request body is required")
	}
	whole := c.body.whole("")
	if err := c.beginReading(ctx, whole.weight()); err != nil {
		return nil, err
	}
	return whole.load()
}

// sentFile is a body, or a part of a form.
type sentFile struct {
	name string
	*io.SectionReader
}

func (b *body) whole(name string) sentFile { return sentFile{name, b.open()} }

func (f sentFile) open() io.Reader { return io.NewSectionReader(f, 0, f.Size()) }

func (f sentFile) top() []byte {
	top := make([]byte, 256)
	n, _ := f.ReadAt(top, 0) // there may be less
	return top[:n]
}

// weight is the file's size, or what it may unpack to.
func (f sentFile) weight() int64 {
	const packingRatio = 100
	if networkfile.IsPacked(f.top()) {
		return smallBodyBytes + packingRatio*f.Size()
	}
	return f.Size()
}

func (f sentFile) load() ([]byte, error) {
	data := make([]byte, f.Size())
	_, err := io.ReadFull(f.open(), data)
	return data, err
}

var formStart = regexp.MustCompile(`(?i)^--(\S+)\r\nContent-`)

// formFiles returns the files of a multipart form, which like any upload is known by its content.
// Any other body is the network. The parts are kept at the end of the body, and go with it.
func (b *body) formFiles(name string) (map[string]sentFile, error) {
	whole := b.whole(name)
	boundary := formStart.FindSubmatch(whole.top())
	if boundary == nil {
		return map[string]sentFile{"network": whole}, nil
	}
	files := map[string]sentFile{"network": {name, io.NewSectionReader(whole, 0, 0)}}
	for form := multipart.NewReader(whole, string(boundary[1])); ; {
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		if err == nil && part.FormName() != "network" && part.FormName() != "demands" {
			err = fmt.Errorf("it has a part %.80q, and takes only network and demands", part.FormName())
		}
		start := b.size
		if err == nil {
			_, err = io.Copy(b, part)
		}
		if _, ours := errors.AsType[*events.Problem](err); ours {
			return nil, err
		} else if err != nil {
			return nil, events.Invalidf("the form cannot be read: %v", err)
		}
		files[part.FormName()] = sentFile{cmp.Or(part.FileName(), part.FormName()), io.NewSectionReader(b.open(), start, b.size-start)}
	}
}
