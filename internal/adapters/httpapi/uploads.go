package httpapi

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"regexp"

	"flextwin/events"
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

type formFile struct {
	name string
	data []byte
}

var formStart = regexp.MustCompile(`(?i)^--(\S+)\r\nContent-`)

// formFiles returns the files of a multipart form, which like any upload is known by its content.
// Any other body is the network.
func formFiles(body []byte, whole formFile) (map[string]formFile, error) {
	boundary := formStart.FindSubmatch(body)
	if boundary == nil {
		return map[string]formFile{"network": whole}, nil
	}
	files := map[string]formFile{}
	for form := multipart.NewReader(bytes.NewReader(body), string(boundary[1])); ; {
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		var data []byte
		if err == nil {
			data, err = io.ReadAll(part)
		}
		if err == nil && part.FormName() != "network" && part.FormName() != "demands" {
			err = fmt.Errorf("it has a part %.80q, and takes only network and demands", part.FormName())
		}
		if err != nil {
			return nil, events.Invalidf("the form cannot be read: %v", err)
		}
		files[part.FormName()] = formFile{cmp.Or(part.FileName(), part.FormName()), data}
	}
}
