// Package sim offers traffic to a network in virtual time, and measures what is blocked.
//
// [Run] carries out a [Scenario]. It runs the server's own kernel and holds no rule of the network,
// so a server decides the same requests alike: [Record] gives a run as a history for one to import.
// [Options] takes a planner of one's own.
//
// A result depends on the scenario and its seed alone, not on the number of cores.
package sim
