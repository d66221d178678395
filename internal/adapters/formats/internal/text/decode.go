package text

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const byteOrderMark = "\uFEFF"

var (
	utf16LE = utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	utf16BE = utf.UTF16(utf.BigEndian, utf.IgnoreBOM)

	// UTF-32's little-endian mark starts with UTF-16's, so it comes first.
	marks = []struct {
		prefix   string
		encoding encoding.Encoding
	}{
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", utf16LE},
		{"\xfe\xff", utf16BE},
	}

	// windowsNames are the names under which Windows knows code pages that the web names otherwise.
	windowsNames = map[string]string{"cp874": "windows-874", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}

	xmlDeclaration = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)["']`)
)

// Decode returns a file's text as UTF-8 with composed accents and "\n" line ends. Lines keep
// their numbers. The code page counts only where the file is no Unicode.
func Decode(data []byte, codePage string, warnings *Warnings) (string, error) {
	content, err := toUTF8(data, codePage, warnings)
	if err != nil {
		return "", err
	}
	content = strings.ReplaceAll(strings.ReplaceAll(content, "\r\n", "\n"), "\r", "\n")
	// Marks also stand in the middle of files that were joined end to end.
	content = strings.ReplaceAll(strings.TrimLeft(content, byteOrderMark), "\n"+byteOrderMark, "\n")
	content = strings.TrimRight(content, "\x00\x1a") // padding, and DOS's end of file
	if at := strings.IndexByte(content, 0); at >= 0 {
		return "", Faultf(LineAt(content, at), "the line holds a NUL byte; remove it, or save the file as plain text")
	}
	content = withoutJSONComments(withoutFence(Compose(content)))
	if strings.TrimSpace(content) == "" {
		return "", Faultf(0, "the file is empty")
	}
	return content, nil
}

func toUTF8(data []byte, codePage string, warnings *Warnings) (string, error) {
	given := lookUp(codePage)
	if given == nil && codePage != "" {
		return "", Faultf(0, "--encoding %.80q is unknown; use a name such as windows-1252, windows-1251, gbk or shift_jis", codePage)
	}
	for _, magic := range []string{"PK\x03\x04", "\xd0\xcf\x11\xe0", "\x1f\x8b"} {
		if bytes.HasPrefix(data, []byte(magic)) {
			return "", Faultf(0, "the file is a workbook or an archive; unpack it, or save it as CSV")
		}
	}
	if wide := wideEncoding(data); wide != nil {
		return convert(data, wide)
	}
	if utf8.Valid(data) {
		return string(data), nil
	}
	if bytes.HasPrefix(data, []byte(byteOrderMark)) {
		return convert(data, utf.UTF8)
	}
	if given != nil {
		return convert(data, given)
	}
	if match := xmlDeclaration.FindSubmatch(data); match != nil {
		if declared := lookUp(string(match[1])); declared != nil && declared != utf.UTF8 {
			return convert(data, declared)
		}
	}
	return guess(data, warnings)
}

func lookUp(name string) encoding.Encoding {
	name = strings.ToLower(name)
	if web, ok := windowsNames[name]; ok {
		name = web
	}
	if e, err := htmlindex.Get(name); err == nil {
		return e
	}
	e, _ := ianaindex.IANA.Encoding(name) // nil if it is unknown
	return e
}

// wideEncoding knows UTF-16 and UTF-32 by their mark, and UTF-16 also by the zero bytes of its
// first two characters.
func wideEncoding(data []byte) encoding.Encoding {
	for _, m := range marks {
		if bytes.HasPrefix(data, []byte(m.prefix)) {
			return m.encoding
		}
	}
	switch {
	case len(data) < 4:
		return nil
	case data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return utf16LE
	case data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return utf16BE
	}
	return nil
}

func convert(data []byte, from encoding.Encoding) (string, error) {
	converted, err := from.NewDecoder().Bytes(data)
	if err != nil {
		return "", Faultf(0, "the file is not %v: %v", from, err)
	}
	content := string(converted)
	if at := strings.IndexRune(content, utf8.RuneError); at >= 0 {
		return "", Faultf(LineAt(content, at), "the line is not valid %v; save the file as UTF-8, or check --encoding", from)
	}
	return content, nil
}

// guess takes Windows-1252 where that gives Western words, and otherwise asks.
func guess(data []byte, warnings *Warnings) (string, error) {
	first := bytes.IndexRune(data, utf8.RuneError)
	line := LineAt(string(data), first)
	partlyUTF8 := bytes.ContainsFunc(data, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError })
	content, err := convert(data, charmap.Windows1252)
	if err != nil || partlyUTF8 || !looksWestern(content) {
		return "", Faultf(line, "byte 0x%02X is not UTF-8; save the file as UTF-8, or name its code page with --encoding, such as windows-1250", data[first])
	}
	warnings.Addf("the file is not UTF-8 and was read as windows-1252, which gives %q on line %d; if that is wrong, name the code page with --encoding",
		charmap.Windows1252.DecodeByte(data[first]), line)
	return content, nil
}

// looksWestern holds where all that is not ASCII is a letter or common punctuation, and every
// word with an accent is mostly plain letters. Other code pages give symbols and runs of accents.
func looksWestern(content string) bool {
	if strings.ContainsFunc(content, func(r rune) bool {
		return r >= utf8.RuneSelf && (r < 'À' || r > 'ÿ') && !strings.ContainsRune("\u00a0–—’°€", r)
	}) {
		return false
	}
	for word := range strings.FieldsFuncSeq(content, func(r rune) bool { return !unicode.IsLetter(r) }) {
		letters := utf8.RuneCountInString(word)
		if accented := len(word) - letters; accented > 1 && 2*accented > letters {
			return false
		}
	}
	return true
}

// withoutFence drops the Markdown fence around a file that was pasted from a page.
func withoutFence(content string) string {
	const fence = "```"
	trimmed := strings.TrimRight(content, " \n")
	if end := strings.IndexByte(trimmed, '\n'); end >= 0 && strings.HasPrefix(trimmed, fence) {
		return strings.TrimSuffix(trimmed[end:], fence)
	}
	return content
}

// Compose joins accents to their letters, so that a name is the same however it was typed.
// Decode does so for a whole file; readers do it again for what escapes hid.
func Compose(s string) string { return norm.NFC.String(s) }
