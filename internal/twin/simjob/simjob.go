// Package simjob lets the command line give a simulation's runs to other processes. What passes
// between them may change with any release, so none of it is in package sim's own interface.
package simjob

import "context"

// Task carries out one of a job's runs.
type Task = func(ctx context.Context, run []byte) (outcome []byte, err error)

// Prepare returns the Task that carries out a job's runs in this process. Package sim sets it.
var Prepare func(job []byte) (Task, error)

// Post hands a job to processes that Prepare it, and returns the Task that reaches them.
type Post func(job []byte) (Task, error)

type key struct{}

// WithWorkers returns a context under which sim.Run posts its scenario, and runs nothing itself.
func WithWorkers(ctx context.Context, post Post) context.Context {
	return context.WithValue(ctx, key{}, post)
}

// Workers returns what WithWorkers was given, or nil.
func Workers(ctx context.Context) Post {
	post, _ := ctx.Value(key{}).(Post)
	return post
}
