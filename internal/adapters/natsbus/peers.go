package natsbus

import (
	"context"
	"encoding/json"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// The subjects between servers. No client may use them: what is forwarded has been authorized.
const (
	serverPrefix  = "flextwin.srv."
	takePrefix    = serverPrefix + "take."  // + server.branch: a command that may have to go on
	forwardPrefix = serverPrefix + "cmd."   // + server.branch: one for the branch's holder
	answerPrefix  = serverPrefix + "reply." // + server.number
	newsPrefix    = serverPrefix + "news."  // + server
	// + server.origin.number: whatever comes here says that nobody waits for that answer any more
	leftPrefix     = serverPrefix + "left."
	activityPrefix = serverPrefix + "activity." // + server
	statusHeader   = "Status"                   // NATS sets it where nobody listens
)

// A command may rightly take minutes, so no time-out would suit. The server that works on one
// sends a sign of life at every pulse, and the other gives up after some pulses without. If the other
// has no client for the command any more, or has stopped, the sign of life comes back.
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
	waiting map[string]*forwarded         // by reply subject
	working map[string]context.CancelFunc // what was accepted, by its reply subject
	stopped bool
}

// forwarded is a command that another server is to answer.
type forwarded struct {
	client         context.Context
	server, branch string
	reply          func([]byte)
	silent         int
}

// Peers returns the link of the server with that id. It carries nothing until Attend is called.
func (b *Bus) Peers(self string) *Peers {
	return &Peers{Bus: b, self: self, waiting: map[string]*forwarded{}, working: map[string]context.CancelFunc{}}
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
		takePrefix + p.self + ".*":    func(msg *nats.Msg) { p.accept(msg, e.Take, 0) },
		forwardPrefix + p.self + ".*": func(msg *nats.Msg) { p.accept(msg, e.Accept, engine.MainPatience) },
		leftPrefix + p.self + ".>":    p.hearLeft,
		activityPrefix + p.self: func(msg *nats.Msg) {
			activity, _ := json.Marshal(e.OwnActivity()) // it is text, times and shares
			p.respond(msg.Reply, activity)
		},
		answerPrefix + p.self + ".*": p.hearAnswer,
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
func (p *Peers) Forward(client context.Context, server, branch string, m events.Message, reply func([]byte)) {
	p.request(client, forwardPrefix, server, branch, m, reply)
}

// Activity implements engine.Peers.
func (p *Peers) Activity(ctx context.Context, server string) (activity engine.Activity, err error) {
	ctx, cancel := context.WithTimeout(ctx, 2*pulse)
	defer cancel()
	reply, err := p.Ask(ctx, activityPrefix+server, nil)
	if err != nil {
		return activity, err
	}
	return activity, json.Unmarshal(reply, &activity)
}

// Send implements engine.Sender, for commands that this server has authorized. They enter its own
// engine over NATS, so they do not depend on the server that listens to clients there.
func (p *Peers) Send(ctx context.Context, branch string, m events.Message) ([]byte, error) {
	if err := events.CheckBranchName(branch); err != nil {
		return nil, err
	}
	replies := make(chan []byte, 1)
	p.request(ctx, takePrefix, p.self, branch, m, func(reply []byte) { replies <- reply })
	select {
	case reply := <-replies:
		return reply, nil
	case <-ctx.Done():
		return nil, events.Unavailablef("no reply came over NATS: %v", ctx.Err())
	}
}

func (p *Peers) request(client context.Context, prefix, server, branch string, m events.Message, reply func([]byte)) {
	err := p.Ping()
	var msg *nats.Msg
	if err == nil {
		msg, err = p.pack(client, prefix+server+"."+branch, m.Encode())
	}
	if err != nil {
		reply(problemReply(err))
		return
	}
	p.mu.Lock()
	p.count++
	msg.Reply = answerPrefix + p.self + "." + strconv.Itoa(p.count)
	p.waiting[msg.Reply] = &forwarded{client: client, server: server, branch: branch, reply: reply}
	stopped := p.stopped
	p.mu.Unlock()
	if stopped || p.conn.PublishMsg(msg) != nil {
		p.giveUp(msg.Reply, "cannot be reached")
	}
}

// accept reads a large command beside the subscription, which waits for it no longer than patience.
func (p *Peers) accept(msg *nats.Msg, take func(context.Context, string, events.Message, func([]byte)), patience time.Duration) {
	client, leave := context.WithCancel(context.Background())
	p.mu.Lock()
	p.working[msg.Reply] = leave
	p.mu.Unlock()
	reply := func(reply []byte) {
		p.mu.Lock()
		delete(p.working, msg.Reply)
		p.mu.Unlock()
		leave()
		p.respond(msg.Reply, reply)
	}
	readInOrder(msg, patience, func() {
		raw, err := p.unpack(client, msg)
		var m events.Message
		if err == nil {
			m, err = events.ParseMessage(raw)
		}
		if err != nil {
			reply(problemReply(err))
			return
		}
		take(client, msg.Subject[strings.LastIndex(msg.Subject, ".")+1:], m, reply)
	})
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
		f := p.waiting[msg.Subject]
		wanted := f != nil && f.client.Err() == nil
		if wanted {
			f.silent = 0
		}
		p.mu.Unlock()
		if !wanted {
			p.giveUp(msg.Subject, "had not answered when the client left")
			p.respond(msg.Reply, nil)
		}
	}
}

func (p *Peers) hearLeft(msg *nats.Msg) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if leave := p.working[answerPrefix+strings.TrimPrefix(msg.Subject, leftPrefix+p.self+".")]; leave != nil {
		leave()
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
			back := leftPrefix + p.self + "." + strings.TrimPrefix(subject, answerPrefix)
			_ = p.conn.PublishRequest(subject, back, nil) // without it the other gives up, as it should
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
