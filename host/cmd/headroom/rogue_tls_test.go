package main

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	"github.com/headroom/headroom/sdk/proto"
)

type infoOnly struct {
	proto.UnimplementedSolverServer
}

func (infoOnly) Info(context.Context, *proto.InfoRequest) (*proto.SolverInfo, error) {
	return &proto.SolverInfo{Name: "tcp", Version: "over-mutual-tls"}, nil
}

// serveOverTLS follows the manual's steps for TCP, without the SDK.
func serveOverTLS() {
	key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	template := &x509.Certificate{DNSNames: []string{"localhost"}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour)}
	certificate, _ := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	config := &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: key}}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool()}
	config.ClientCAs.AppendCertsFromPEM([]byte(os.Getenv("PLUGIN_CLIENT_CERT")))
	server := grpc.NewServer(grpc.Creds(credentials.NewTLS(config)))
	proto.RegisterSolverServer(server, infoOnly{})
	listener, _ := net.Listen("tcp", "127.0.0.1:0")
	go func() { _ = server.Serve(listener) }()
	fmt.Printf("1|1|tcp|%s|grpc|%s\n", listener.Addr(), base64.RawStdEncoding.EncodeToString(certificate))
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(0)
}
