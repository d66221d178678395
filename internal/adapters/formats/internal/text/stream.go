package text

import (
	"bufio"
	"bytes"
	"io"
	"unicode/utf8"
)

// TopBytes is as much of a text as it takes to know its format.
const TopBytes = 1 << 16

// Stream is Decode for one who only counts: it gives UTF-8 as far as the top of the file tells how, and
// finds no faults. TopBytes of it can be peeked at.
func Stream(r io.Reader, codePage string) *bufio.Reader {
	stream := bufio.NewReaderSize(r, TopBytes)
	top, _ := stream.Peek(TopBytes) // there may be less
	from := wideEncoding(top)
	if from == nil && !utf8.Valid(top[:bytes.LastIndexByte(top, '\n')+1]) {
		from = lookUp(codePage)
	}
	if from != nil {
		stream = bufio.NewReaderSize(from.NewDecoder().Reader(stream), TopBytes)
	}
	if mark, _ := stream.Peek(len(byteOrderMark)); string(mark) == byteOrderMark {
		_, _ = stream.Discard(len(mark)) // it has been peeked at
	}
	return stream
}
