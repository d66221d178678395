package workbook

import (
	"bytes"
	"encoding/xml"
	"io"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
)

const (
	// Sheets pack about tenfold. A bomb packs a thousandfold.
	maxPackingRatio  = 100
	unpackedAnyway   = 4 << 20
	maxUnpackedBytes = 256 << 20
	// maxListed bounds the elements of a part that lists sheets or styles, of which Excel allows 65,490.
	maxListed = 2_000_000
)

// open returns a part of the archive that may have so many elements; one that is absent is empty.
func (x *xlsx) open(name string, elements int) (*xml.Decoder, error) {
	part, err := x.archive.Open(name)
	if err != nil {
		return xml.NewDecoder(strings.NewReader("")), nil //nolint:nilerr // most parts are optional
	}
	// archive/zip fails a part that gives more than the size which it states.
	info, err := part.Stat()
	if err != nil {
		return nil, damaged(err)
	}
	if x.left -= info.Size(); x.left < 0 || info.Size() < 0 {
		return nil, text.Faultf(0, "the workbook unpacks to far more than it holds: the limit is %d MiB plus %d times its size, and %d MiB; save the sheet as CSV",
			unpackedAnyway>>20, maxPackingRatio, maxUnpackedBytes>>20)
	}
	return xml.NewTokenDecoder(&bounded{from: xml.NewDecoder(part), elements: elements}), nil
}

// count finds how many values or texts a part has, and in how many rows, in a small share of the time
// that parsing takes. It goes by end tags as Excel writes them, and may find too few.
func (x *xlsx) count(name string) (values, rows int) {
	part, err := x.archive.Open(name)
	if err != nil {
		return 0, 0
	}
	blocks := io.LimitReader(part, x.left)
	filled := false // whether the row has a value
	for block := make([]byte, 1<<16); err == nil && values <= maxCells; {
		var n int
		n, err = io.ReadFull(blocks, block)
		for rest, ended := block[:n], true; ended; {
			var row []byte
			row, rest, ended = bytes.Cut(rest, []byte("</row>"))
			before := values
			values += bytes.Count(row, []byte("</v>")) - bytes.Count(row, []byte("<v></v>")) + bytes.Count(row, []byte("</is>")) + bytes.Count(row, []byte("</si>"))
			if filled = filled || values > before; filled && ended {
				rows, filled = rows+1, false
			}
		}
	}
	return values, rows
}

// bounded gives the tokens of XML until it nests too deep, or has too many elements.
type bounded struct {
	from            *xml.Decoder
	depth, elements int
}

func (b *bounded) Token() (xml.Token, error) {
	token, err := b.from.RawToken()
	switch token.(type) {
	case xml.StartElement:
		b.depth, b.elements = b.depth+1, b.elements-1
	case xml.EndElement:
		b.depth--
	}
	switch {
	case b.depth > text.MaxDepth:
		return nil, text.Faultf(0, "the workbook's XML is nested more than %d deep; save it again, or as CSV", text.MaxDepth)
	case b.elements < 0:
		return nil, text.Faultf(0, "the workbook's lists of sheets and styles have more than %d entries; save the sheet as CSV", maxListed)
	}
	return token, err
}
