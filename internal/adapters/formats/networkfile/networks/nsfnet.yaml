# The NSFNET backbone. Lengths from Bianchetti's RSAinstances; sites from Net2Plan.
name: nsfnet
nodes:
  - {name: Seattle, lat: 47.66, lon: -122.29}
  - {name: Palo Alto, lat: 37.44, lon: -122.16}
  - {name: San Diego, lat: 32.89, lon: -117.24}
  - {name: Salt Lake City, lat: 40.77, lon: -111.84}
  - {name: Boulder, lat: 39.98, lon: -105.27}
  - {name: Houston, lat: 29.76, lon: -95.36}
  - {name: Lincoln, lat: 40.82, lon: -96.70}
  - {name: Urbana-Champaign, lat: 40.11, lon: -88.23}
  - {name: Pittsburgh, lat: 40.44, lon: -80.00}
  - {name: Atlanta, lat: 33.75, lon: -84.38}
  - {name: Ann Arbor, lat: 42.29, lon: -83.71}
  - {name: Ithaca, lat: 42.44, lon: -76.48}
  - {name: Princeton, lat: 40.35, lon: -74.65}
  - {name: College Park, lat: 38.99, lon: -76.94}
links:
  - {a: Seattle, b: Palo Alto, km: 1100}
  - {a: Seattle, b: San Diego, km: 1600}
  - {a: Seattle, b: Urbana-Champaign, km: 2800}
  - {a: Palo Alto, b: San Diego, km: 600}
  - {a: Palo Alto, b: Salt Lake City, km: 1000}
  - {a: San Diego, b: Houston, km: 2000}
  - {a: Salt Lake City, b: Boulder, km: 600}
  - {a: Salt Lake City, b: Ann Arbor, km: 2400}
  - {a: Boulder, b: Houston, km: 1100}
  - {a: Boulder, b: Lincoln, km: 800}
  - {a: Houston, b: Atlanta, km: 1200}
  - {a: Houston, b: College Park, km: 2000}
  - {a: Lincoln, b: Urbana-Champaign, km: 700}
  - {a: Urbana-Champaign, b: Pittsburgh, km: 700}
  - {a: Pittsburgh, b: Atlanta, km: 900}
  - {a: Pittsburgh, b: Ithaca, km: 500}
  - {a: Pittsburgh, b: Princeton, km: 500}
  - {a: Ann Arbor, b: Ithaca, km: 800}
  - {a: Ann Arbor, b: Princeton, km: 800}
  - {a: Ithaca, b: College Park, km: 300}
  - {a: Princeton, b: College Park, km: 300}
