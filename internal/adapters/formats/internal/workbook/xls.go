package workbook

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"
	"unicode/utf16"

	"github.com/richardlehane/mscfb"
)

// The records of BIFF8 that bear on cells' values ([MS-XLS] 2.3).
const (
	recordFormula    = 0x0006
	recordEOF        = 0x000A
	recordDate1904   = 0x0022
	recordFilePass   = 0x002F
	recordContinue   = 0x003C
	recordBoundSheet = 0x0085
	recordMulRK      = 0x00BD
	recordXF         = 0x00E0
	recordSST        = 0x00FC
	recordLabelSST   = 0x00FD
	recordNumber     = 0x0203
	recordLabel      = 0x0204
	recordBoolErr    = 0x0205
	recordString     = 0x0207
	recordRK         = 0x027E
	recordFormat     = 0x041E
	recordBOF        = 0x0809

	biff8 = 0x0600
)

// xls is a workbook of Excel 97 to 2003.
type xls struct {
	sheets []Sheet
	// sheetAt finds a sheet by the offset at which its records start.
	sheetAt  map[int]int
	strings  []string
	formats  formats
	styles   []int // the format of each
	from1904 bool
	// formula is the cell whose text the next string record holds.
	formula [2]int
	budget
}

func readXLS(data []byte) ([]Sheet, error) {
	if err := checkCompound(data); err != nil {
		return nil, err
	}
	// Opening a directory costs the square of its depth, and a workbook's takes a few sectors.
	const maxDirectoryBytes = 256 << 10
	source := &rationed{bytes.NewReader(data), maxDirectoryBytes}
	file, err := mscfb.New(source)
	if err != nil {
		return nil, damaged(err)
	}
	source.left = math.MaxInt
	for _, entry := range file.File {
		if entry.Name == "Workbook" && len(entry.Path) == 0 {
			stream, err := io.ReadAll(io.LimitReader(entry, int64(len(data))))
			if err != nil {
				return nil, damaged(err)
			}
			return readRecords(stream)
		}
	}
	return nil, damaged("it is encrypted, older than Excel 97, or another kind of document")
}

// rationed fails once so many bytes have been read.
type rationed struct {
	io.ReaderAt
	left int
}

func (r *rationed) ReadAt(p []byte, offset int64) (int, error) {
	if r.left -= len(p); r.left < 0 {
		return 0, errors.New("its directory is too large")
	}
	return r.ReaderAt.ReadAt(p, offset)
}

// checkCompound refuses a header that counts more sectors than the file has ([MS-CFB] 2.2), as
// memory would be set aside for them.
func checkCompound(data []byte) error {
	const sectorBytes = 512
	if len(data) < sectorBytes {
		return damaged("it is cut short")
	}
	for _, count := range []int{0x28, 0x2C, 0x40, 0x48} {
		if int(binary.LittleEndian.Uint32(data[count:])) > len(data)/sectorBytes {
			return damaged("it is cut short")
		}
	}
	return nil
}

func readRecords(stream []byte) ([]Sheet, error) {
	x := &xls{sheetAt: map[int]int{}, formats: formats{}}
	var sheet *Sheet
	depth := 0 // a chart nests its own records within a sheet's
	for rest := stream; len(rest) >= 4; {
		offset := len(stream) - len(rest)
		var r record
		r, rest = cutRecord(rest)
		var err error
		switch {
		case r.kind == recordBOF:
			depth++
			if offset == 0 && r.uint(2) != biff8 {
				return nil, damaged("it is older than Excel 97")
			}
			if i, known := x.sheetAt[offset]; known {
				sheet = &x.sheets[i]
			}
		case r.kind == recordEOF:
			if depth--; depth == 0 {
				sheet = nil
			}
		case r.kind == recordFilePass:
			return nil, damaged("it is encrypted")
		case depth == 1 && sheet == nil:
			x.readGlobal(&r)
		case depth == 1:
			err = x.readCells(&r, sheet)
		}
		if r.short {
			err = damaged("a record is cut short")
		}
		if err != nil {
			return nil, err
		}
	}
	if depth != 0 {
		return nil, damaged("it is cut short")
	}
	return x.sheets, nil
}

func (x *xls) readGlobal(r *record) {
	switch r.kind {
	case recordDate1904:
		x.from1904 = r.uint(2) == 1
	case recordBoundSheet:
		x.sheetAt[r.uint(4)] = len(x.sheets)
		r.skip(2)
		x.sheets = append(x.sheets, Sheet{Name: r.text(1)})
	case recordFormat:
		id := r.uint(2)
		x.formats[id] = lookOf(id, r.text(2))
	case recordXF:
		r.skip(2)
		x.styles = append(x.styles, r.uint(2))
	case recordSST:
		r.skip(4)
		for left := r.uint(4); left > 0 && r.more(); left-- {
			x.strings = append(x.strings, r.text(2))
		}
	}
}

func (x *xls) readCells(r *record, s *Sheet) error {
	switch r.kind {
	case recordString:
		return x.set(s, x.formula[0], x.formula[1], r.text(2))
	case recordMulRK:
		row, column := r.uint(2), r.uint(2)
		for ; len(r.body) >= 6; column++ {
			if err := x.set(s, row, column, x.number(r.uint(2), rk(r.uint(4)))); err != nil {
				return err
			}
		}
	case recordLabelSST, recordLabel, recordNumber, recordRK, recordBoolErr, recordFormula:
		row, column, style := r.uint(2), r.uint(2), r.uint(2)
		x.formula = [2]int{row, column}
		return x.set(s, row, column, x.value(r, style))
	}
	return nil
}

func (x *xls) value(r *record, style int) string {
	const failed = "#ERROR"
	switch r.kind {
	case recordLabelSST:
		if i := r.uint(4); i < len(x.strings) {
			return x.strings[i]
		}
		r.short = true
		return ""
	case recordLabel:
		return r.text(2)
	case recordRK:
		return x.number(style, rk(r.uint(4)))
	case recordBoolErr:
		if value, isError := r.uint(1), r.uint(1); isError == 0 {
			return strconv.FormatBool(value != 0)
		}
		return failed
	}
	bits := uint64(r.uint(4)) | uint64(r.uint(4))<<32
	switch kind := byte(bits); {
	case r.kind != recordFormula || bits>>48 != 0xFFFF:
		return x.number(style, math.Float64frombits(bits))
	case kind == 1:
		return strconv.FormatBool(byte(bits>>16) != 0)
	case kind == 2:
		return failed
	}
	return "" // empty, or a text that follows
}

func (x *xls) number(style int, value float64) string {
	if style < len(x.styles) {
		return number(value, x.formats.look(x.styles[style]), x.from1904)
	}
	return number(value, plain, x.from1904)
}

// rk unpacks a number from 30 bits and two flags ([MS-XLS] 2.5.217).
func rk(packed int) float64 {
	value := math.Float64frombits(uint64(packed&^3) << 32)
	if packed&2 != 0 {
		value = float64(int32(packed) >> 2)
	}
	if packed&1 != 0 {
		value /= 100
	}
	return value
}

// record reads a record and those that continue it. Past their end it gives zeros and sets short.
type record struct {
	kind      int
	body      []byte
	continued [][]byte
	short     bool
}

func cutRecord(stream []byte) (r record, rest []byte) {
	r.kind = int(binary.LittleEndian.Uint16(stream))
	for first := true; first || len(stream) >= 4 && binary.LittleEndian.Uint16(stream) == recordContinue; first = false {
		end := min(len(stream), 4+int(binary.LittleEndian.Uint16(stream[2:])))
		r.continued, stream = append(r.continued, stream[4:end]), stream[end:]
	}
	r.more()
	return r, stream
}

func (r *record) more() bool {
	for len(r.body) == 0 && len(r.continued) > 0 {
		r.body, r.continued = r.continued[0], r.continued[1:]
	}
	return len(r.body) > 0
}

func (r *record) uint(size int) (n int) {
	for i := range size {
		if !r.more() {
			r.short = true
			return 0
		}
		n, r.body = n|int(r.body[0])<<(8*i), r.body[1:]
	}
	return n
}

func (r *record) skip(size int) {
	for ; size > 0 && !r.short; size-- {
		r.uint(1)
	}
}

// text reads a string whose length takes so many bytes ([MS-XLS] 2.5.293). Where it runs on into
// the next record, that says anew whether its characters take one byte or two.
func (r *record) text(lengthBytes int) string {
	const wide, phonetic, rich = 1, 4, 8
	length, flags, after := r.uint(lengthBytes), r.uint(1), 0
	if flags&rich != 0 {
		after += 4 * r.uint(2)
	}
	if flags&phonetic != 0 {
		after += r.uint(4)
	}
	var units []uint16
	for len(units) < length && !r.short {
		if len(r.body) == 0 {
			flags = r.uint(1)
		}
		units = append(units, uint16(r.uint(1+flags&wide)))
	}
	r.skip(after)
	return string(utf16.Decode(units))
}
