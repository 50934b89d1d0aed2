package sdk

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/hashicorp/go-plugin"
)

// handshake is the line that tells the host where a plugin listens, and with which certificate if any.
func handshake(address net.Addr, security *tls.Config) string {
	line := fmt.Sprintf("%d|%d|%s|%s|grpc", plugin.CoreProtocolVersion, ProtocolVersion, address.Network(), address)
	if security != nil {
		line += "|" + base64.RawStdEncoding.EncodeToString(security.Certificates[0].Certificate[0])
	}
	return line
}

// mutualTLS admits only the host, whose certificate is given as PEM. It is nil if the host gave none.
func mutualTLS(hostCertificate string) (*tls.Config, error) {
	if hostCertificate == "" {
		return nil, nil
	}
	clients := x509.NewCertPool()
	if !clients.AppendCertsFromPEM([]byte(hostCertificate)) {
		return nil, errors.New("PLUGIN_CLIENT_CERT holds no certificate")
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		DNSNames:  []string{"localhost"},
		NotBefore: time.Now().Add(-time.Hour),
		NotAfter:  time.Now().AddDate(30, 0, 0), // the key ends with the process
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}},
		ClientAuth:   tls.RequireAndVerifyClientCert,
		ClientCAs:    clients,
	}, nil
}
