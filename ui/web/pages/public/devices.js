// Opens a guest's camera and microphone, making do with whichever of them works.

/** The value of a menu's entry for going without. An empty value is the browser's default. */
export const NONE = 'none';

/** @typedef {{ stream: MediaStream, advice: string }} Capture */

const INSECURE = 'Browsers allow a camera and microphone only on https:// pages. Ask the host ' +
  'for the room\'s https:// address, or join to watch and listen.';

/** @param {unknown} error @param {string} device */
function explain(error, device) {
  switch (error instanceof Error ? error.name : '') {
    case 'NotAllowedError':
    case 'SecurityError':
      return `The ${device} is blocked: allow it with the icon beside the address, and try again.`;
    case 'NotFoundError':
    case 'OverconstrainedError':
      return `No ${device} was found: plug one in, and try again.`;
    default:
      return `The ${device} would not start: close other programs that use it, and try again.`;
  }
}

/** @param {string} id @param {MediaTrackConstraints} wishes */
function constrain(id, wishes) {
  return id !== NONE && { ...wishes, deviceId: id ? { exact: id } : undefined };
}

/**
 * Never rejects: what went wrong is in the advice.
 * @param {string} camera @param {string} microphone
 * @returns {Promise<Capture>}
 */
export async function capture(camera, microphone) {
  const stream = new MediaStream();
  const video = constrain(camera, { width: 1280, height: 720, frameRate: 30 });
  const audio = constrain(microphone, { echoCancellation: true, noiseSuppression: true });
  const advice = [];

  if (!navigator.mediaDevices) return { stream, advice: INSECURE };
  try {
    // Both at once, so that the browser asks only one question.
    return { stream: await navigator.mediaDevices.getUserMedia({ video, audio }), advice: '' };
  } catch {
    // The error does not say which of them failed.
  }
  for (const [device, wanted] of Object.entries({ camera: { video }, microphone: { audio } })) {
    if (!Object.values(wanted)[0]) continue;
    try {
      stream.addTrack((await navigator.mediaDevices.getUserMedia(wanted)).getTracks()[0]);
    } catch (error) {
      advice.push(explain(error, device));
    }
  }
  return { stream, advice: advice.join(' ') };
}

/**
 * The entries of a menu. A browser names no device until it has been allowed to use one.
 * @param {MediaDeviceKind} kind @param {string} noun
 */
export async function listDevices(kind, noun) {
  const all = navigator.mediaDevices ? await navigator.mediaDevices.enumerateDevices() : [];

  return all
    .filter(device => device.kind === kind && device.deviceId)
    .map((device, index) => [device.deviceId, device.label || `${noun} ${index + 1}`])
    .concat([[NONE, `No ${noun.toLowerCase()}`]]);
}

/** @param {MediaStream} stream */
export function release(stream) {
  stream.getTracks().forEach(track => track.stop());
}
