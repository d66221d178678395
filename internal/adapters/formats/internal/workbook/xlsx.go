package workbook

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"flextwin/internal/adapters/formats/internal/text"
)

// xlsx is an Office Open XML workbook (ECMA-376). Its sheets are read as streams: excelize gives
// a cell's type and style only from a tree in which every row up to the last is made first.
type xlsx struct {
	archive  *zip.Reader
	strings  []string
	looks    []look // by style
	from1904 bool
	// left is how many more bytes may be unpacked.
	left  int64
	limit RowLimit
	budget
}

// richText is a string that may come in runs.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string { return t.Plain + strings.Join(t.Runs, "") }

func readXLSX(data []byte, limit RowLimit) ([]Sheet, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	x := &xlsx{archive: archive, limit: limit, left: min(maxUnpackedBytes, unpackedAnyway+maxPackingRatio*int64(len(data)))}
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := x.decode("xl/workbook.xml", &book); err != nil {
		return nil, err
	}
	if len(book.Sheets) == 0 {
		return nil, text.Faultf(0, "the file is an archive, and no Excel workbook; unpack it, or save it as .xlsx or CSV")
	}
	x.from1904 = book.Properties.From1904
	parts, err := x.readParts()
	if err != nil {
		return nil, err
	}
	sheets := make([]Sheet, len(book.Sheets))
	for i, s := range book.Sheets {
		sheets[i].Name = s.Name
		if err := x.readSheet(parts[s.ID], &sheets[i]); err != nil {
			return nil, err
		}
	}
	return sheets, nil
}

func (x *xlsx) decode(name string, into any) error {
	decoder, err := x.open(name, maxListed)
	if err != nil {
		return err
	}
	if err := decoder.Decode(into); err != nil && !errors.Is(err, io.EOF) {
		return damaged(err)
	}
	return nil
}

// readParts reads the strings and styles, and returns the name of every part by its id.
func (x *xlsx) readParts() (map[string]string, error) {
	var relations struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := x.decode("xl/_rels/workbook.xml.rels", &relations); err != nil {
		return nil, err
	}
	byID, byType := map[string]string{}, map[string]string{}
	for _, r := range relations.All {
		name, absolute := strings.CutPrefix(r.Target, "/")
		if !absolute {
			name = path.Join("xl", name)
		}
		byID[r.ID], byType[path.Base(r.Type)] = name, name
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Styles  []format `xml:"cellXfs>xf"`
	}
	if err := cmp.Or(x.readStrings(byType["sharedStrings"]), x.decode(byType["styles"], &styles)); err != nil {
		return nil, err
	}
	own := formats{}
	for _, f := range styles.Formats {
		own[f.ID] = lookOf(f.ID, f.Code)
	}
	for _, style := range styles.Styles {
		x.looks = append(x.looks, own.look(style.ID))
	}
	return byID, nil
}

// readStrings reads the texts that cells share.
func (x *xlsx) readStrings(part string) error {
	if values, _ := x.count(part); values > maxCells {
		return errExpands
	}
	decoder, err := x.open(part, math.MaxInt)
	if err != nil {
		return err
	}
	var spent budget
	for {
		token, err := decoder.Token()
		if start, _ := token.(xml.StartElement); start.Name.Local == "si" {
			var item richText
			err = decoder.DecodeElement(&item, &start)
			x.strings = append(x.strings, item.String())
			spent.bytes += len(x.strings[len(x.strings)-1])
			err = cmp.Or(err, spent.spend(1))
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(err)
		}
	}
}

type xlsxCell struct {
	Name   string   `xml:"r,attr"`
	Type   string   `xml:"t,attr"`
	Style  uint     `xml:"s,attr"`
	Value  string   `xml:"v"`
	Inline richText `xml:"is"`
}

// topRows is as many as it takes to know a sheet by its header.
const topRows = 200

func (x *xlsx) readSheet(part string, s *Sheet) error {
	values, rows := x.count(part)
	if x.cells+values > maxCells {
		return errExpands
	}
	tooLong := x.limit.Check != nil && rows > x.limit.Rows
	decoder, err := x.open(part, math.MaxInt)
	if err != nil {
		return err
	}
	// Rows and cells need not say where they are, and then follow the one before.
	for row, column := 0, 0; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "row":
			row, column = row+1, 0
			for _, a := range start.Attr {
				if n, err := strconv.ParseUint(a.Value, 10, 31); a.Name.Local == "r" && err == nil {
					row = int(n)
				}
			}
		case "c":
			var c xlsxCell
			if err = decoder.DecodeElement(&c, &start); err == nil && c.Name != "" {
				column, row, err = excelize.CellNameToCoordinates(c.Name)
			} else {
				column++
			}
			if err != nil || row < 1 {
				return damaged(cmp.Or(err, errors.New("a cell stands in no row")))
			}
			err = x.set(s, row-1, column-1, x.value(c))
			if err == nil && tooLong && row > topRows {
				tooLong, err = false, x.limit.Check(*s)
			}
			if err != nil {
				return err
			}
		}
	}
}

func (x *xlsx) value(c xlsxCell) string {
	switch n, err := strconv.ParseFloat(c.Value, 64); {
	case c.Type == "inlineStr":
		return c.Inline.String()
	case err != nil || c.Type == "str":
		return c.Value
	case c.Type == "s":
		return x.strings[int(n)]
	case c.Type == "b":
		return strconv.FormatBool(n != 0)
	case c.Style < uint(len(x.looks)):
		return number(n, x.looks[c.Style], x.from1904)
	default:
		return number(n, plain, x.from1904)
	}
}
