package faults

import (
	"bytes"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"flextwin/internal/twin/twintest"
)

// proxy stands between servers and Postgres.
type proxy struct {
	address string
	// silent holds all bytes back and closes nothing, as a network that has failed does.
	silent atomic.Bool
	// toLose is how many more appends are to be committed without their reply getting through.
	toLose atomic.Int64
}

func newProxy(t *testing.T, socket string) *proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	twintest.Must(t, err)
	p := &proxy{address: listener.Addr().String()}
	t.Cleanup(func() {
		p.silent.Store(false)
		listener.Close()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			if server, err := net.Dial("unix", socket); err != nil {
				client.Close()
			} else {
				p.join(client, server)
			}
		}
	}()
	return p
}

func (p *proxy) join(client, server net.Conn) {
	var doomed atomic.Bool
	go p.pass(client, server, func(data []byte) bool {
		// Only an append carries the type of an event toward Postgres.
		if bytes.Contains(data, []byte("service.removed")) && p.toLose.Load() > 0 {
			doomed.Store(true)
		}
		return true
	})
	go p.pass(server, client, func(data []byte) bool {
		// Postgres says that it is idle once the commit is done.
		lose := doomed.Load() && bytes.HasSuffix(data, []byte("Z\x00\x00\x00\x05I"))
		if lose {
			p.toLose.Add(-1)
		}
		return !lose
	})
}

// pass copies one way until either side closes, or allow says no.
func (p *proxy) pass(from, to net.Conn, allow func([]byte) bool) {
	defer from.Close()
	defer to.Close()
	for buffer := make([]byte, 1<<16); ; {
		n, err := from.Read(buffer)
		for p.silent.Load() {
			time.Sleep(10 * time.Millisecond)
		}
		if err != nil || !allow(buffer[:n]) {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}
