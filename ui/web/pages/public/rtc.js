// The room's media, by WebRTC. The protocol is described in docs/web-guests.md.

/** @typedef {'connecting' | 'live' | 'lost'} State */
/**
 * @typedef {object} Room
 * @property {string} name the guest's, as the room has it
 * @property {number} seat 0 for none
 * @property {boolean} muted
 * @property {{seat: number, name: string}[]} seats
 */
/** @typedef {Record<string, any>} Message */

const PING_MS = 2000;
const SILENCE_MS = 15000;
const RETRY_MS = 2000;
const FULL_RETRY_MS = 10000;
const MAX_BITRATE = 1500000;
const MAX_WIDTH = 1280;
const MAX_FRAME_RATE = 30;
const LOST = 'The connection to the room was lost.';

/** One socket, and the peer connection that it sets up. */
class Link {
  /**
   * @param {string} path
   * @param {Message | null} hello
   * @param {HTMLVideoElement} video
   * @param {object} handlers
   * @param {(state: State) => void} handlers.onState
   * @param {(reason: string, message: string) => void} handlers.onEnd
   * @param {(link: Link) => void} handlers.addTracks adds the audio transceiver, then the video
   * @param {(room: Room) => void} [handlers.onRoom]
   */
  constructor(path, hello, video, handlers) {
    this.video = video;
    this.handlers = handlers;
    this.closed = false;
    this.heard = performance.now();
    /** @type {RTCPeerConnection | null} */
    this.peer = null;
    /** @type {RTCSessionDescriptionInit | undefined} */
    this.description = undefined;
    // Messages are handled one after another, since a candidate must wait for the answer.
    this.queue = Promise.resolve();

    this.socket = new WebSocket(location.origin.replace(/^http/, 'ws') + path);
    this.socket.onopen = () => hello && this.send(hello);
    this.socket.onmessage = (event) => {
      this.heard = performance.now();
      this.enqueue(() => this.receive(JSON.parse(event.data)));
    };
    this.socket.onclose = () => this.enqueue(async () => this.end('network', LOST));
    this.watchdog = setInterval(() => {
      if (performance.now() - this.heard > SILENCE_MS) this.end('network', LOST);
    }, PING_MS);
  }

  /** @param {() => Promise<void>} step */
  enqueue(step) {
    this.queue = this.queue
      .then(() => (this.closed ? undefined : step()))
      .catch((error) => this.end('network', `This browser could not connect: ${error.message}`));
  }

  /** @param {Message} message */
  send(message) {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(message));
  }

  /** @param {Message} message */
  async receive(message) {
    if (message.type === 'welcome') {
      await this.offer(message.servers);
    } else if (message.type === 'answer' && this.peer) {
      // Only now, so that no candidate reaches the room before it can take one.
      await this.peer.setLocalDescription(this.description);
      await this.peer.setRemoteDescription({ type: 'answer', sdp: message.sdp });
    } else if (message.type === 'candidate' && this.peer) {
      // A browser may refuse one kind of address, and connect by another.
      await this.peer.addIceCandidate({ candidate: message.candidate, sdpMLineIndex: 0 })
        .catch(() => {});
    } else if (message.type === 'room' && this.handlers.onRoom) {
      const { name, seat, muted, seats } = message;
      this.handlers.onRoom({ name, seat, muted, seats });
    } else if (message.type === 'ping') {
      // Answered here rather than by a timer, which a hidden tab would hold back.
      this.send({ type: 'pong', id: message.id });
    } else if (message.type === 'end') {
      this.end(message.reason, message.message);
    }
  }

  /** @param {RTCIceServer[]} iceServers */
  async offer(iceServers) {
    const peer = new RTCPeerConnection({ iceServers, bundlePolicy: 'max-bundle' });

    this.peer = peer;
    peer.onicecandidate = ({ candidate }) => {
      if (candidate && candidate.candidate) {
        this.send({ type: 'candidate', candidate: candidate.candidate });
      }
    };
    peer.onconnectionstatechange = () => {
      if (peer.connectionState === 'connected') this.handlers.onState('live');
      else if (peer.connectionState === 'disconnected') this.handlers.onState('connecting');
      else if (peer.connectionState === 'failed') this.end('network', LOST);
    };
    this.handlers.addTracks(this);
    this.video.srcObject = new MediaStream(peer.getReceivers().map((receiver) => receiver.track));
    // If the browser wants a gesture first, the page's own controls start it.
    this.video.play().catch(() => {});

    this.description = await peer.createOffer();
    this.send({ type: 'offer', sdp: this.description.sdp });
  }

  /**
   * @param {'audio' | 'video'} kind
   * @param {RTCRtpTransceiverInit} options
   */
  addTransceiver(kind, options) {
    return /** @type {RTCPeerConnection} */ (this.peer).addTransceiver(kind, options);
  }

  /**
   * @param {string} reason
   * @param {string} message
   */
  end(reason, message) {
    if (this.closed) return;
    this.close();
    this.handlers.onEnd(reason, message);
  }

  close() {
    if (this.closed) return;
    this.closed = true;
    clearInterval(this.watchdog);
    this.socket.close();
    if (this.peer) {
      this.peer.close();
      this.video.srcObject = null;
    }
  }
}

/**
 * Shows a view with everyone's sound, and reconnects until it is closed.
 *
 * @param {HTMLVideoElement} videoElement
 * @param {{view?: string, onState?: (state: State) => void}} options
 */
export function watch(videoElement, { view = 'room', onState = () => {} }) {
  /** @type {Link} */
  let link;
  let retry = 0;

  function connect() {
    link = new Link('/api/v1/watch', null, videoElement, {
      onState,
      onEnd(reason) {
        retry = setTimeout(connect, reason === 'full' ? FULL_RETRY_MS : RETRY_MS);
        onState('lost');
      },
      addTracks() {
        link.addTransceiver('audio', { direction: 'recvonly' });
        link.addTransceiver('video', { direction: 'recvonly' });
        link.send({ type: 'view', view });
      },
    });
  }

  onState('connecting');
  connect();
  return {
    /** @param {string} next */
    setView(next) {
      view = String(next);
      link.send({ type: 'view', view });
    },
    close() {
      clearTimeout(retry);
      link.close();
    },
  };
}

/**
 * A screen may have far more pixels than the room can use.
 *
 * @param {RTCRtpSender} sender
 * @param {MediaStreamTrack | null} track
 */
async function sendVideo(sender, track) {
  if (track) {
    const { width = 0, height = 0 } = track.getSettings();

    if (Math.max(width, height) > MAX_WIDTH) {
      const limit = { max: MAX_WIDTH };
      await track.applyConstraints({ ...track.getConstraints(), width: limit, height: limit })
        .catch(() => {});
    }
  }
  await sender.replaceTrack(track);
}

/**
 * @typedef {object} Call
 * @property {(view: string) => void} setView
 * @property {(on: boolean) => void} setMuted
 * @property {(track: MediaStreamTrack | null) => Promise<void>} setVideoTrack
 * @property {() => void} leave does not call onEnd
 */

/**
 * Joins the meeting. Rejects with an Error whose message is for the guest, and whose `reason` is
 * 'wrong-code', 'paused', 'locked', 'full' or 'network'. The tracks stay the caller's to stop.
 *
 * @param {object} options
 * @param {string} options.name
 * @param {string} options.code
 * @param {MediaStream | null} options.stream
 * @param {HTMLVideoElement} options.videoElement
 * @param {(state: State) => void} [options.onState]
 * @param {(room: Room) => void} [options.onRoom]
 * @param {(message: string) => void} [options.onEnd]
 * @returns {Promise<Call>}
 */
export function join({
  name, code, stream, videoElement, onState = () => {}, onRoom = () => {}, onEnd = () => {},
}) {
  const microphone = (stream && stream.getAudioTracks()[0]) || null;
  const camera = (stream && stream.getVideoTracks()[0]) || null;
  const hello = { type: 'join', name, code, camera: camera !== null };
  let admitted = false;

  return new Promise((resolve, reject) => {
    onState('connecting');

    const link = new Link('/join/socket', hello, videoElement, {
      onState,
      onRoom,
      onEnd(reason, message) {
        if (admitted) onEnd(message);
        else reject(Object.assign(new Error(message), { reason }));
      },
      addTracks() {
        // Both are ready to send from the start, so that a screen needs no second offer.
        const sendEncodings = [{ maxBitrate: MAX_BITRATE, maxFramerate: MAX_FRAME_RATE }];
        const audio = link.addTransceiver('audio', { direction: 'sendrecv' }).sender;
        const video = link.addTransceiver('video', { direction: 'sendrecv', sendEncodings }).sender;

        link.enqueue(() => audio.replaceTrack(microphone));
        link.enqueue(() => sendVideo(video, camera));
        admitted = true;
        resolve({
          setView: (view) => link.send({ type: 'view', view: String(view) }),
          setMuted: (on) => link.send({ type: 'mute', on }),
          setVideoTrack(track) {
            link.send({ type: 'camera', on: track !== null });
            link.enqueue(() => sendVideo(video, track));
            return link.queue;
          },
          leave: () => link.close(),
        });
      },
    });
  });
}
