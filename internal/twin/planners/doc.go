// Package planners has no code. Each package below it is one planner: a function from a state to
// places or moves, which changes nothing. docs/algorithms.md leads from the papers to their files.
//
// Start with rmsa, which most of the others build on.
package planners
