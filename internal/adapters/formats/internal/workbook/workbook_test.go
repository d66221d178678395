package workbook

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
)

func archive(sheetData, shared string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, content := range map[string]string{
		"xl/workbook.xml": `<workbook><sheets><sheet name="S" id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<r><Relationship Id="1" Type="a/worksheet" Target="/xl/s.xml"/>
			<Relationship Id="2" Type="a/sharedStrings" Target="t.xml"/></r>`,
		"xl/s.xml": "<worksheet><sheetData>" + sheetData + "</sheetData></worksheet>",
		"xl/t.xml": "<sst>" + shared + "</sst>",
	} {
		part, _ := w.Create(name)
		_, _ = part.Write([]byte(content))
	}
	_ = w.Close()
	return out.Bytes()
}

const someCells = `<row><c t="s"><v>0</v></c><c t="inlineStr"><is><t>007</t></is></c></row>
<row r="3"><c r="B3"><f>A1</f><v>0.30000000000000004</v></c><c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c></row>`

func TestCellsOfXLSX(t *testing.T) {
	sheets, err := Read(archive(someCells, "<si><r><t>Neu</t></r><r><t>-Ulm</t></r></si>"))
	if got := fmt.Sprintf("%q", sheets); err != nil || got != `[{"S" [["Neu-Ulm" "007"] [] ["" "0.3" "true" "#N/A"]]}]` {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestBombsAreRefused(t *testing.T) {
	for name, c := range map[string][3]string{
		"packed":   {strings.Repeat(" ", 32<<20), "", "unpacks to far more"},
		"far row":  {`<row r="2000000000"><c><v>1</v></c></row>`, "", "expands to more"},
		"wide":     {wideRows(400), "", "expands to more"},
		"repeated": {"<row>" + strings.Repeat(`<c t="s"><v>0</v></c>`, 100) + "</row>", "<si><t>" + strings.Repeat("x", 1<<20) + "</t></si>", "expands to more"},
		"no text":  {`<row><c t="s"><v>5</v></c></row>`, "", "cannot be read"},
	} {
		if _, err := Read(archive(c[0], c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestADeepDirectoryIsRefused(t *testing.T) {
	const sector, tables, directories, endOfChain = 512, 20, 2500, 0xFFFFFFFE
	data := make([]byte, sector*(1+tables+directories))
	put := func(at, value int) { binary.LittleEndian.PutUint32(data[at:], uint32(value)) }
	copy(data, compoundMagic+"\xa1\xb1\x1a\xe1")
	for at, value := range map[int]int{0x18: 3 << 16, 0x1C: 9<<16 | 0xFFFE, 0x2C: tables, 0x30: tables, 0x3C: endOfChain, 0x44: endOfChain} {
		put(at, value)
	}
	for i := range tables {
		put(0x4C+4*i, i)
	}
	for i := tables; i < tables+directories; i++ {
		put(sector+4*i, i+1)
	}
	put(sector+4*(tables+directories-1), endOfChain)
	for i := range 4 * directories { // each entry is the only child of the one before
		entry := sector*(1+tables) + 128*i
		put(entry+0x44, -1)
		put(entry+0x48, -1)
		put(entry+0x4C, i+1)
	}
	if _, err := Read(data); err == nil || !strings.Contains(err.Error(), "directory is too large") {
		t.Errorf("got %v", err)
	}
}

func wideRows(n int) (rows string) {
	for i := range n {
		rows += fmt.Sprintf(`<row><c r="XFD%d"><v>1</v></c></row>`, i+1)
	}
	return rows
}

func records(all ...[]any) (stream []byte) {
	for _, r := range all {
		var body []byte
		for _, field := range r[1:] {
			body, _ = binary.Append(body, binary.LittleEndian, field)
		}
		stream, _ = binary.Append(stream, binary.LittleEndian, []uint16{uint16(r[0].(int)), uint16(len(body))})
		stream = append(stream, body...)
	}
	return stream
}

// someRecords has a string that changes its width where it runs on, packed numbers, a date and formulas.
func someRecords() []byte {
	type u16 = []uint16
	globals := func(sheetAt uint32) []byte {
		return records(
			[]any{recordBOF, u16{biff8}}, []any{recordXF, u16{0, 0}}, []any{recordXF, u16{0, 22}},
			[]any{recordBoundSheet, sheetAt, []byte{0, 0, 1, 0, 'S'}},
			[]any{recordSST, []uint32{1, 1}, u16{3}, []byte{0, 'K', 0xF6}}, []any{recordContinue, []byte{1}, u16{'ł'}},
			[]any{recordEOF},
		)
	}
	return append(globals(uint32(len(globals(0)))), records(
		[]any{recordBOF, u16{biff8}},
		[]any{recordLabelSST, u16{0, 0, 0}, uint32(0)},
		[]any{recordMulRK, u16{0, 1, 0}, int32(-7<<2 | 2), u16{0}, int32(1234<<2 | 3), u16{2}},
		[]any{recordNumber, u16{1, 0, 1}, 46085.4375},
		[]any{recordFormula, u16{1, 1, 0}, math.Float64bits(2.5)},
		[]any{recordFormula, u16{1, 2, 0}, uint64(0xFFFF) << 48}, []any{recordString, u16{1}, []byte{0, 'x'}},
		[]any{recordEOF},
	)...)
}

func TestCellsOfXLS(t *testing.T) {
	stream := someRecords()
	sheets, err := readRecords(stream)
	if got := fmt.Sprintf("%q", sheets); err != nil || got != `[{"S" [["Köł" "-7" "12.34"] ["2026-03-04 10:30:00" "2.5" "x"]]}]` {
		t.Errorf("got %s, %v", got, err)
	}
	if _, err := readRecords(stream[:len(stream)-9]); err == nil {
		t.Error("a file that is cut short was read")
	}
}

func FuzzRecords(f *testing.F) {
	f.Add(someRecords())
	f.Fuzz(func(t *testing.T, stream []byte) {
		if sheets, err := readRecords(stream); err != nil && sheets != nil {
			t.Error("both sheets and an error")
		}
	})
}

func FuzzSheet(f *testing.F) {
	f.Add(someCells, "<si><t>a</t></si>")
	f.Fuzz(func(t *testing.T, cells, shared string) {
		sheets, _ := Read(archive(cells, shared))
		for _, s := range sheets {
			if lines := strings.Count(s.CSV(), "\n"); lines != len(s.Rows) {
				t.Errorf("%d lines for %d rows", lines, len(s.Rows))
			}
		}
	})
}

// FuzzContainers also starts from a real .xls in ../shared/data, where that is present.
func FuzzContainers(f *testing.F) {
	f.Add(archive(someCells, ""))
	if data, err := os.ReadFile("../../../../../../shared/data/gnpy/tests/data/testTopology.xls"); err == nil {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if sheets, err := Read(data); err != nil && sheets != nil {
			t.Error("both sheets and an error")
		}
	})
}
