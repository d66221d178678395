package natsbus

import (
	"context"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/internal/events/strict"
	"flextwin/internal/twin/engine"
)

// The subjects between servers. No client may use them: what is forwarded has been authorized.
const (
	serverPrefix  = "flextwin.srv."
	takePrefix    = serverPrefix + "take."  // + server.branch: a command that may have to go on
	forwardPrefix = serverPrefix + "cmd."   // + server.branch: one for the branch's holder
	answerPrefix  = serverPrefix + "reply." // + server.number
	newsPrefix    = serverPrefix + "news."  // + server
	statusHeader  = "Status"                // NATS sets it where nobody listens
)

// A command may rightly take minutes, so no time-out would suit. The server that works on one
// sends a sign of life at every pulse, and the other gives up after some pulses without.
const (
	pulse        = 500 * time.Millisecond
	silentPulses = 6
)

// Peers is one server's link to the others. It implements engine.Peers.
type Peers struct {
	*Bus
	self string

	mu      sync.Mutex
	count   int
	waiting map[string]*forwarded // by reply subject
	working map[string]bool       // the reply subjects of what was accepted
	stopped bool
}

// forwarded is a command that another server is to answer.
type forwarded struct {
	server, branch string
	reply          func([]byte)
	silent         int
}

// Peers returns the link of the server with that id. It carries nothing until Attend is called.
func (b *Bus) Peers(self string) *Peers {
	return &Peers{Bus: b, self: self, waiting: map[string]*forwarded{}, working: map[string]bool{}}
}

// Attend hands an engine what the other servers send, until stop is called.
func (p *Peers) Attend(e *engine.Engine) (stop func(), err error) {
	ctx, cancel := context.WithCancel(context.Background())
	var pulsing sync.WaitGroup
	pulsing.Go(func() { p.keepPulse(ctx) })
	stop = func() {
		cancel()
		pulsing.Wait()
	}
	for subject, handle := range map[string]nats.MsgHandler{
		takePrefix + p.self + ".*":    func(msg *nats.Msg) { p.accept(msg, e.Submit) },
		forwardPrefix + p.self + ".*": func(msg *nats.Msg) { p.accept(msg, e.Accept) },
		answerPrefix + p.self + ".*":  p.hearAnswer,
		newsPrefix + "*": func(msg *nats.Msg) {
			if msg.Subject != newsPrefix+p.self {
				e.Hear(engine.News(msg.Data))
			}
		},
	} {
		if err := p.subscribe(ctx, subject, "", handle); err != nil {
			stop()
			return nil, err
		}
	}
	return stop, p.conn.Flush()
}

// Tell implements engine.Peers.
func (p *Peers) Tell(news engine.News) { _ = p.conn.Publish(newsPrefix+p.self, []byte(news)) }

// Forward implements engine.Peers.
func (p *Peers) Forward(server, branch string, m events.Message, reply func([]byte)) {
	p.request(forwardPrefix, server, branch, m, reply)
}

// Send implements engine.Sender, for commands that this server has authorized. They enter its own
// engine over NATS, so they do not depend on the server that listens to clients there.
func (p *Peers) Send(ctx context.Context, branch string, m events.Message) ([]byte, error) {
	if err := events.CheckBranchName(branch); err != nil {
		return nil, err
	}
	replies := make(chan []byte, 1)
	p.request(takePrefix, p.self, branch, m, func(reply []byte) { replies <- reply })
	select {
	case reply := <-replies:
		return reply, nil
	case <-ctx.Done():
		return nil, events.Unavailablef("no reply came over NATS: %v", ctx.Err())
	}
}

func (p *Peers) request(prefix, server, branch string, m events.Message, reply func([]byte)) {
	err := p.Ping()
	var msg *nats.Msg
	if err == nil {
		msg, err = p.pack(context.Background(), prefix+server+"."+branch, m.Encode())
	}
	if err != nil {
		reply(problemReply(err))
		return
	}
	p.mu.Lock()
	p.count++
	msg.Reply = answerPrefix + p.self + "." + strconv.Itoa(p.count)
	p.waiting[msg.Reply] = &forwarded{server: server, branch: branch, reply: reply}
	stopped := p.stopped
	p.mu.Unlock()
	if stopped || p.conn.PublishMsg(msg) != nil {
		p.giveUp(msg.Reply, "cannot be reached")
	}
}

func (p *Peers) accept(msg *nats.Msg, take func(branch string, m events.Message, reply func([]byte))) {
	p.mu.Lock()
	p.working[msg.Reply] = true
	p.mu.Unlock()
	reply := func(reply []byte) {
		p.mu.Lock()
		delete(p.working, msg.Reply)
		p.mu.Unlock()
		p.respond(msg.Reply, reply)
	}
	submit := func() {
		raw, err := p.unpack(context.Background(), msg)
		var m events.Message
		if err == nil {
			m, err = events.ParseMessage(raw)
		}
		if err != nil {
			reply(problemReply(err))
			return
		}
		take(msg.Subject[strings.LastIndex(msg.Subject, ".")+1:], m, reply)
	}
	if isParcel(msg) || len(msg.Data) >= strict.Large {
		go submit()
	} else {
		submit()
	}
}

func (p *Peers) hearAnswer(msg *nats.Msg) {
	switch {
	case msg.Header.Get(statusHeader) != "":
		p.giveUp(msg.Subject, "has stopped, or uses another NATS")
	case isParcel(msg):
		if f := p.take(msg.Subject); f != nil {
			go func() {
				reply, err := p.unpack(context.Background(), msg)
				if err != nil {
					reply = problemReply(err)
				}
				f.reply(reply)
			}()
		}
	case len(msg.Data) > 0:
		if f := p.take(msg.Subject); f != nil {
			f.reply(msg.Data)
		}
	default: // a sign of life
		p.mu.Lock()
		defer p.mu.Unlock()
		if f := p.waiting[msg.Subject]; f != nil {
			f.silent = 0
		}
	}
}

// take returns a command to whoever is first to end it, and nil to any other.
func (p *Peers) take(subject string) *forwarded {
	p.mu.Lock()
	defer p.mu.Unlock()
	f := p.waiting[subject]
	delete(p.waiting, subject)
	return f
}

func (p *Peers) giveUp(subject, why string) {
	if f := p.take(subject); f != nil {
		f.reply(problemReply(events.Unavailablef("the command for branch %s went to server %s, which %s", f.branch, f.server, why)))
	}
}

func (p *Peers) keepPulse(ctx context.Context) {
	ticker := time.NewTicker(pulse)
	defer ticker.Stop()
	for stopping := false; !stopping; {
		select {
		case <-ctx.Done():
			stopping = true
		case <-ticker.C:
		}
		var lost []string
		p.mu.Lock()
		p.stopped = stopping
		for subject := range p.working {
			_ = p.conn.Publish(subject, nil) // without it the other gives up, as it should
		}
		for subject, f := range p.waiting {
			if f.silent++; f.silent > silentPulses || stopping {
				lost = append(lost, subject)
			}
		}
		p.mu.Unlock()
		for _, subject := range lost {
			p.giveUp(subject, "has not answered")
		}
	}
}
