import crypto from "node:crypto";
import forge from "node-forge";

let made;

/** A self-signed certificate for 127.0.0.1, as PEM and as PKCS#12 with the password "store-pw". */
export function certificate() {
  if (made) return made;
  const { privateKey, publicKey } = crypto.generateKeyPairSync("rsa", { modulusLength: 2048 });
  const key = privateKey.export({ type: "pkcs8", format: "pem" });
  const own = forge.pki.createCertificate();
  own.publicKey = forge.pki.publicKeyFromPem(publicKey.export({ type: "spki", format: "pem" }));
  own.serialNumber = "01";
  own.validity.notBefore = new Date(Date.now() - 86_400_000);
  own.validity.notAfter = new Date(Date.now() + 86_400_000);
  own.setSubject([{ name: "commonName", value: "mocoz test" }]);
  own.setIssuer(own.subject.attributes);
  own.setExtensions([{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }]);
  own.sign(forge.pki.privateKeyFromPem(key), forge.md.sha256.create());
  const store = forge.pkcs12.toPkcs12Asn1(forge.pki.privateKeyFromPem(key), own, "store-pw", { algorithm: "3des" });
  made = {
    key,
    cert: forge.pki.certificateToPem(own),
    pkcs12: Buffer.from(forge.asn1.toDer(store).getBytes(), "latin1"),
  };
  return made;
}
