# A history as the traffic: would a second route have saved the requests that were refused?
topology: ring.csv
grid: {slices: 8}
traffic: {history: replay.csv}
policies: [{k: 1}, {k: 2}]
