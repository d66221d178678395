package postgres

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"time"
)

// epochMicros is the start of the year 2000, from which Postgres counts time.
const epochMicros = 946_684_800_000_000

// copyBuffer builds rows in COPY's binary format. pgx's CopyFrom boxes every value and looks
// up its codec, which costs more than Postgres spends on the row.
type copyBuffer struct {
	b []byte
	// room is how many bytes are expected, if that is known.
	room int
}

func (c *copyBuffer) row(columns int) *copyBuffer {
	if c.b == nil {
		c.b = append(make([]byte, 0, max(c.room, 1<<16)), "PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00"...)
	}
	c.b = binary.BigEndian.AppendUint16(c.b, uint16(columns))
	return c
}

func (c *copyBuffer) length(n int) []byte { return binary.BigEndian.AppendUint32(c.b, uint32(n)) }

func (c *copyBuffer) int32(n int) *copyBuffer {
	c.b = binary.BigEndian.AppendUint32(c.length(4), uint32(n))
	return c
}

func (c *copyBuffer) int64(n int64) *copyBuffer {
	c.b = binary.BigEndian.AppendUint64(c.length(8), uint64(n))
	return c
}

func (c *copyBuffer) float64(x float64) *copyBuffer { return c.int64(int64(math.Float64bits(x))) }
func (c *copyBuffer) time(t time.Time) *copyBuffer  { return c.int64(t.UnixMicro() - epochMicros) }

func (c *copyBuffer) null() *copyBuffer {
	c.b = c.length(-1)
	return c
}

func (c *copyBuffer) bool(b bool) *copyBuffer {
	if b {
		return c.text("\x01")
	}
	return c.text("\x00")
}

func (c *copyBuffer) text(s string) *copyBuffer {
	c.b = append(c.length(len(s)), s...)
	return c
}

func (c *copyBuffer) bytes(b []byte) *copyBuffer {
	c.b = append(c.length(len(b)), b...)
	return c
}

// copyTo sends the rows, if there are any, to a table with just those columns.
func (c *copyBuffer) copyTo(ctx context.Context, t transaction, table string) error {
	if c.b == nil {
		return nil
	}
	_, err := t.Conn().PgConn().CopyFrom(ctx, bytes.NewReader(append(c.b, 0xff, 0xff)), `COPY `+table+` FROM STDIN BINARY`)
	return err
}
