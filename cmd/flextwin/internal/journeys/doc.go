// Package journeys drives the web page in headless Chromium, on a real server. It also measures the
// page's frame times, and makes the screenshots of the docs.
package journeys
