package main

import (
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"os"

	"flextwin/events"
)

// trusting returns an HTTP client that trusts the authorities in a PEM file, and no others.
func trusting(file string) (*http.Client, error) {
	pem, err := os.ReadFile(file)
	if err != nil {
		return nil, events.Invalidf("the authorities to trust: %v", err)
	}
	authorities := x509.NewCertPool()
	if !authorities.AppendCertsFromPEM(pem) {
		return nil, events.Invalidf("%s holds no certificate in PEM form", file)
	}
	return &http.Client{Transport: &http.Transport{
		Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true, TLSClientConfig: &tls.Config{RootCAs: authorities},
	}}, nil
}
