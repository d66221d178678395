package httpapi

import (
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// OnBoard is the input of the routes that look ahead in steps.
type OnBoard struct {
	AtPoint
	Since string `query:"since" doc:"An RFC 3339 time; the moment that is looked at if absent."`
	Until string `query:"until" doc:"An RFC 3339 time; the end of the last booking if absent."`
	Step  string `query:"step" doc:"A duration, such as 15m; a round one if absent."`
	Steps int    `query:"steps" default:"60" minimum:"1" maximum:"2000" doc:"The most steps, where step is absent."`
}

type matrixQuery struct {
	OnBoard
	OnLink
}

type earliestQuery struct {
	AtPoint
	From     string  `query:"from" required:"true" doc:"The node where it starts."`
	To       string  `query:"to" required:"true" doc:"The node where it ends."`
	Gbps     float64 `query:"gbps" doc:"Its rate; or give slices."`
	Slices   int     `query:"slices" doc:"Its whole slot, guard included."`
	OneWay   bool    `query:"one_way" doc:"It holds the slot in its own direction only."`
	Duration string  `query:"duration" required:"true" example:"2h" doc:"How long it lasts."`
	Start    string  `query:"start" doc:"Not before this RFC 3339 time."`
}

func (a *api) bookingRoutes() {
	commandRoute[events.ChangeBooking, events.ServiceResult](a, post("booking.change", "bookings/change", "Give a booking another time or size"))
	route(a, get("booking.earliest", "bookings/earliest", "When a request could start at the earliest"), a.earliest)
	route(a, get("booking.load", "bookings/load", "The load of every link over the time ahead, and where it is heavy"),
		func(ctx context.Context, in *OnBoard) (*projections.LoadBoard, error) {
			s, q, err := a.board(ctx, in)
			if err != nil {
				return nil, err
			}
			return projections.Loads(s, q)
		})
	route(a, get("booking.matrix", "bookings/matrix", "Who holds which slices of a link over the time ahead"),
		func(ctx context.Context, in *matrixQuery) (*projections.LinkMatrix, error) {
			s, q, err := a.board(ctx, &in.OnBoard)
			if err != nil {
				return nil, err
			}
			l, err := s.Graph.ParseLink(in.Link)
			if err != nil {
				return nil, err
			}
			return projections.Matrix(s, l, q)
		})
}

func optionalTime(text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	_, at, err := events.Point(text).Parse()
	if err != nil || at.IsZero() {
		return events.ParseTime(text)
	}
	return at, nil
}

func (a *api) board(ctx context.Context, in *OnBoard) (s *state.Reader, q projections.BoardQuery, err error) {
	var step events.Duration
	if in.Step != "" {
		if err = step.UnmarshalText([]byte(in.Step)); err == nil && step < events.Duration(time.Microsecond) {
			err = events.Invalidf("the step is %s; it must be a microsecond or more", in.Step)
		}
	}
	q.Step, q.Steps = time.Duration(step), in.Steps
	if err == nil {
		q.Since, err = optionalTime(in.Since)
	}
	if err == nil {
		q.Until, err = optionalTime(in.Until)
	}
	if err == nil {
		s, q.Now, err = a.moment(ctx, &in.AtPoint)
	}
	return s, q, err
}

func (a *api) earliest(ctx context.Context, in *earliestQuery) (booking events.Booking, err error) {
	r := events.Request{From: in.From, To: in.To, Gbps: in.Gbps, Slices: in.Slices}
	if in.OneWay {
		r.Direction = events.OneWay
	}
	if err := r.Duration.UnmarshalText([]byte(in.Duration)); err != nil {
		return booking, err
	}
	if r.Start, err = optionalTime(in.Start); err != nil {
		return booking, err
	}
	s, now, err := a.moment(ctx, &in.AtPoint)
	if err != nil {
		return booking, err
	}
	if in.Branch == events.Main && !a.Engine.Clock.Manual {
		r.Lead = kernel.LeadFor(s, a.Engine.BookingLead, a.Engine.BookingBoot)
	}
	return kernel.Earliest(s, now, r)
}
