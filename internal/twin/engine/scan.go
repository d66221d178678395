package engine

import (
	"context"

	"flextwin/events"
)

// scanPage is how many records are read at a time.
const scanPage = 4096

// Scan gives fn each record of a branch with seq in (after, through], in order.
func Scan(ctx context.Context, log Log, b *Branch, after, through int64, fn func(*events.Record) error) error {
	return scanPages(ctx, log, b, after, through, func(page []events.Record) []events.Record { return page },
		func(page []events.Record) error {
			for i := range page {
				if err := fn(&page[i]); err != nil {
					return err
				}
			}
			return nil
		})
}

// ScanEvents is Scan for the events that the records hold.
func ScanEvents(ctx context.Context, log Log, b *Branch, after, through int64, fn func(events.Event) error) error {
	return scanDecoded(ctx, log, b, after, through, func(d *decoded) error {
		if d.err != nil {
			return d.err
		}
		return fn(d.event)
	})
}

// decoded is a record with its event, or with the reason why it has none.
type decoded struct {
	record *events.Record
	event  events.Event
	err    error
}

func scanDecoded(ctx context.Context, log Log, b *Branch, after, through int64, fn func(*decoded) error) error {
	return scanPages(ctx, log, b, after, through, func(page []events.Record) []decoded {
		all := make([]decoded, len(page))
		for i := range page {
			all[i].record = &page[i]
			all[i].event, all[i].err = page[i].Event()
		}
		return all
	}, func(page []decoded) error {
		for i := range page {
			if err := fn(&page[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

// scanPages reads and prepares the next pages while the caller consumes one.
func scanPages[T any](ctx context.Context, log Log, b *Branch, after, through int64, prepare func([]events.Record) T, consume func(T) error) error {
	const ahead = 2
	type page struct {
		prepared T
		err      error
	}
	var queue []chan page
	// A read that is under way is left to finish: to cancel it would cost its connection.
	defer func() {
		for _, coming := range queue {
			<-coming
		}
	}()
	for after < through || len(queue) > 0 {
		for ; after < through && len(queue) < ahead; after += scanPage {
			coming := make(chan page, 1)
			queue = append(queue, coming)
			go func(after int64) {
				records, err := log.Read(ctx, b, after, min(after+scanPage, through))
				coming <- page{prepare(records), err}
			}(after)
		}
		next := <-queue[0]
		if queue = queue[1:]; next.err != nil {
			return next.err
		}
		if err := consume(next.prepared); err != nil {
			return err
		}
	}
	return nil
}
