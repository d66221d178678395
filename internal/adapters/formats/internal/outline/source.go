package outline

import (
	"errors"
	"io"
)

// end stands for the end of a text. Neither JSON nor YAML may hold this byte.
const end = 0

// source is a stream of bytes that knows its place, and can look a few bytes ahead.
type source struct {
	Place
	r       io.Reader
	buffer  [16 << 10]byte
	unread  []byte
	drained bool
	readErr error
}

func (s *source) peek(ahead int) byte {
	if ahead < len(s.unread) {
		return s.unread[ahead]
	}
	return s.peekFurther(ahead)
}

func (s *source) peekFurther(ahead int) byte {
	for ahead >= len(s.unread) {
		if s.drained {
			return end
		}
		kept := copy(s.buffer[:], s.unread)
		n, err := s.r.Read(s.buffer[kept:])
		s.unread, s.drained = s.buffer[:kept+n], err != nil
		if !errors.Is(err, io.EOF) {
			s.readErr = err
		}
	}
	return s.unread[ahead]
}

func (s *source) skip() {
	switch s.peek(0) {
	case end:
		return
	case '\n':
		s.Line, s.Column = s.Line+1, 0
	default:
		s.Column++
	}
	s.Offset, s.unread = s.Offset+1, s.unread[1:]
}

// skipLine stops before the line's end.
func (s *source) skipLine() {
	for c := s.peek(0); c != '\n' && c != end; c = s.peek(0) {
		s.skip()
	}
}
