// Runs in the browser: draws a packed surface with WebGL 2, in parallel projection.

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in float value;
layout(location = 2) in vec4 shading;
uniform mat3 turn;
uniform vec3 centre;
uniform vec2 magnification;
uniform float radius;
out vec3 normal;
out float shown, openness;
void main() {
  vec3 place = turn * (position - centre);
  normal = turn * shading.xyz;
  shown = value;
  openness = shading.w;
  // Any depth maps into (-1, 1), so that nothing is clipped.
  gl_Position = vec4(magnification * place.xy, -place.z / (abs(place.z) + 4.0 * radius), 1.0);
}`;

// The lights are white and move with the eye, so that they change the brightness of a colour but not its hue.
const FRAGMENT_SHADER = `#version 300 es
precision highp float;
uniform float limit;
uniform vec3 negative, zero, positive;
in vec3 normal;
in float shown, openness;
out vec4 pixel;
void main() {
  vec3 colour = mix(zero, shown < 0.0 ? negative : positive, min(1.0, abs(shown) / limit)) / 255.0;
  vec3 n = normalize(normal), key = normalize(vec3(-0.45, 0.6, 0.66));
  float light = 0.42 + 0.34 * max(0.0, dot(n, key)) + 0.32 * sqrt(max(0.0, n.z));
  float gloss = 0.14 * pow(max(0.0, dot(n, normalize(key + vec3(0.0, 0.0, 1.0)))), 48.0);
  pixel = vec4(colour * light * mix(0.5, 1.0, openness) + gloss * openness, 1.0);
}`;

/** Gives a function that draws a view of the surface, whose buffers are in `bytes`. */
export function createRenderer(gl, bytes, { vertices, triangles, sketchTriangles, radius, colours }) {
  const program = gl.createProgram();
  for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
  gl.useProgram(program);

  let taken = 0;
  const upload = (target, length) => {
    const buffer = gl.createBuffer();
    gl.bindBuffer(target, buffer);
    gl.bufferData(target, bytes.subarray(taken, taken += length), gl.STATIC_DRAW);
    return buffer;
  };
  [[3, gl.FLOAT, 12], [1, gl.FLOAT, 4], [4, gl.BYTE, 4]].forEach(([size, type, stride], location) => {
    upload(gl.ARRAY_BUFFER, stride * vertices);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, size, type, type === gl.BYTE, 0, 0);
  });
  const [whole, sketch] = [triangles, sketchTriangles]
    .map((count) => ({ count, buffer: upload(gl.ELEMENT_ARRAY_BUFFER, 12 * count) }));

  const uniform = (name) => gl.getUniformLocation(program, name);
  for (const [name, colour] of Object.entries(colours)) gl.uniform3fv(uniform(name), colour);
  gl.uniform1f(uniform("radius"), radius);
  gl.enable(gl.DEPTH_TEST);

  return ({ axes, centre, limit }, pixelsPerLength, sketchy) => {
    const width = gl.drawingBufferWidth, height = gl.drawingBufferHeight;
    const { count, buffer } = sketchy ? sketch : whole;
    gl.viewport(0, 0, width, height);
    gl.uniformMatrix3fv(uniform("turn"), true, axes.flat());
    gl.uniform3fv(uniform("centre"), centre);
    gl.uniform2f(uniform("magnification"), 2 * pixelsPerLength / width, 2 * pixelsPerLength / height);
    gl.uniform1f(uniform("limit"), limit);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffer);
    gl.drawElements(gl.TRIANGLES, 3 * count, gl.UNSIGNED_INT, 0);
  };
}
