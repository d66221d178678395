package natsbus

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/hardware"
)

// On the embedded server each token has a NATS account of its own, so its connections hear no
// other's commands or replies and cannot reach JetStream. What the role allows is imported.
const (
	// verifiedPrefix, a token's id and a branch is where a command arrives from that token's
	// account. The import writes the id, so unlike a header it cannot be forged.
	verifiedPrefix = "flextwin.from."
	// ReplayPrefix begins the only subjects on which holders of different tokens hear one another.
	ReplayPrefix = "flextwin.replay."
	// A subject cannot be imported both ways, so a replay and a question to the devices leave an
	// account under these names.
	playPrefix   = "flextwin.play."
	probeSubject = "flextwin.dev.probe"
	// replyLimit is how long a reply can take to cross accounts. A what-if can run for minutes.
	replyLimit = time.Hour
)

var (
	toDevices = []string{
		hardware.AttachSubject, hardware.StatusSubject, hardware.PlantSubject,
		hardware.TablesSubject, hardware.FaultSubject, hardware.DoSubject,
	}
	fromDevices = []string{hardware.DoneSubject, hardware.AlarmSubject}
)

// export offers the subjects of the server's own account that a token's account may import.
func export(own *server.Account) error {
	return errors.Join(
		own.AddStreamExport(eventPrefix+">", nil),
		own.AddStreamExport(ReplayPrefix+">", nil),
		exportServices(own, verifiedPrefix+">", playPrefix+">", interiorPrefix+">", hardware.StatusSubject),
		exportServices(own, fromDevices...),
	)
}

func exportServices(from *server.Account, subjects ...string) (err error) {
	for _, subject := range subjects {
		err = errors.Join(err, from.AddServiceExport(subject, nil), from.SetServiceExportResponseThreshold(subject, replyLimit))
	}
	return err
}

// link joins a token's account to the server's own.
func link(theirs, own *server.Account, c *access.Caller) error {
	// Even a viewer's command goes through, to be told why it is refused.
	errs := []error{theirs.AddServiceImport(own, commandPrefix+">", verifiedPrefix+c.Token.ID+".>")}
	if c.May(access.HearEvents) == nil {
		errs = append(errs, theirs.AddStreamImport(own, eventPrefix+">", ""), theirs.AddStreamImport(own, ReplayPrefix+">", ""))
	}
	if c.May(access.PlayEvents) == nil {
		errs = append(errs, theirs.AddMapping(ReplayPrefix+">", playPrefix+">"), theirs.AddServiceImport(own, playPrefix+">", playPrefix+">"))
	}
	if c.May(access.ActAsDevice) == nil {
		errs = append(errs, exportServices(theirs, toDevices...))
		for _, subject := range toDevices {
			errs = append(errs, own.AddServiceImport(theirs, subject, subject))
		}
		for _, subject := range fromDevices {
			errs = append(errs, theirs.AddServiceImport(own, subject, subject))
		}
		// Devices ask whether others answer already. Any earlier, NATS would take this for a cycle.
		errs = append(errs, theirs.AddServiceImport(own, probeSubject, hardware.StatusSubject))
	}
	if c.Domain() != "" && c.May(access.ActAsController) == nil {
		questions, books := domainSubject(BrokerPrefix, c.Domain(), "*"), domainSubject(interiorPrefix, c.Domain(), "*")
		errs = append(errs, exportServices(theirs, questions), own.AddServiceImport(theirs, questions, questions), theirs.AddServiceImport(own, books, books))
	}
	return errors.Join(errs...)
}

// passOnReplays publishes what tokens' holders replay, as NATS exports nothing that it has imported.
func (b *Bus) passOnReplays(msg *nats.Msg) {
	_ = b.conn.Publish(ReplayPrefix+strings.TrimPrefix(msg.Subject, playPrefix), msg.Data) // the server is stopping
}

// holderPermissions turns what would lead nowhere from a token's account into an error, and
// keeps connections that share a token from deceiving one another.
func holderPermissions(c *access.Caller) *server.Permissions {
	publish := []string{eventPrefix + ">", verifiedPrefix + ">", serverPrefix + ">", "flextwin.driver.>", BrokerPrefix + ">", "$JS.>", "$O.>", "$KV.>", "$SYS.>"}
	subscribe := []string{commandPrefix + ">"}
	if c.May(access.HearEvents) != nil {
		subscribe = append(subscribe, eventPrefix+">")
	}
	if c.May(access.PlayEvents) != nil {
		publish = append(publish, ReplayPrefix+">", playPrefix+">")
	}
	if c.May(access.ActAsDevice) != nil {
		publish, subscribe = append(publish, "flextwin.dev.>"), append(subscribe, "flextwin.dev.>")
	}
	return &server.Permissions{Publish: &server.SubjectPermission{Deny: publish}, Subscribe: &server.SubjectPermission{Deny: subscribe}}
}

// anyonePermissions holds while there are no tokens. It guards against accidents: a client may
// read the stream through consumers of its own, but not write to it or change it.
var anyonePermissions = &server.Permissions{Publish: &server.SubjectPermission{Deny: slices.Concat(
	[]string{eventPrefix + ">", verifiedPrefix + ">", serverPrefix + ">"}, changesOf(streamName), changesOf(notesStream),
)}}

func changesOf(stream string) (subjects []string) {
	for _, change := range []string{"CREATE", "UPDATE", "DELETE", "PURGE", "RESTORE", "MSG.DELETE"} {
		subjects = append(subjects, "$JS.API.STREAM."+change+"."+stream)
	}
	return subjects
}

// workerPermissions is for those who post and take work. JetStream lies in the server's own
// account, so they are let in there, and to nothing but the work queue.
var workerPermissions = &server.Permissions{
	Publish: &server.SubjectPermission{Allow: []string{
		workPrefix + ">", "$JS.ACK." + workStream + ".>", "$JS.ACK.*.*." + workStream + ".>",
		"$JS.API.STREAM.INFO." + workStream, "$JS.API.STREAM.CREATE." + workStream, "$JS.API.STREAM.PURGE." + workStream,
		"$JS.API.STREAM.MSG.GET." + workStream, "$JS.API.CONSUMER.*." + workStream + ".>", "$JS.API.CONSUMER.MSG.NEXT." + workStream + ".*",
	}},
	Subscribe: &server.SubjectPermission{Allow: []string{workerInbox + ".>"}},
}
