import { once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

export const MAIL_LOGIN = { username: 'slipway', password: 'the mail password' };

/** A real SMTP server on loopback that wants a login, and keeps what it is sent. */
export async function startMailServer(port = 0) {
  const inbox = [];
  const server = new SMTPServer({
    allowInsecureAuth: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onAuth: ({ username, password }, _, done) =>
      password === MAIL_LOGIN.password ? done(null, { user: username }) : done(new Error('Wrong password')),
    onRcptTo: ({ address }, _, done) =>
      done(address.startsWith('nobody@') ? Object.assign(new Error('No such mailbox'), { responseCode: 550 }) : null),
    onData: (stream, _, done) => simpleParser(stream).then((mail) => inbox.push(mail) && done(), done),
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const smtp = { host: '127.0.0.1', port: server.server.address().port, security: 'none', from: 'slipway@example.com' };
  return { inbox, smtp, close: () => new Promise((resolve) => server.close(resolve)) };
}
