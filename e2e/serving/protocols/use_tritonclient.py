"""Uses tritonclient as its own examples do. Arguments: `http` or `grpc`, the address, the token and a check."""

import queue
import sys
import time
from pathlib import Path

import ml_dtypes
import numpy as np
import tritonclient.grpc as grpc
import tritonclient.http as http
from tritonclient.utils import InferenceServerException, np_to_triton_dtype

transport, address, token, check, *arguments = sys.argv[1:]
headers = {"authorization": f"Bearer {token}"}
if transport == "http":
    library, client, as_json = http, http.InferenceServerClient(f"{address}/serve/demo"), {}
else:
    library, client, as_json = grpc, grpc.InferenceServerClient(address), {"as_json": True}
    headers["slipway-project"] = "demo"

INTEGERS = [np.uint8, np.uint16, np.uint32, np.uint64, np.int8, np.int16, np.int32, np.int64]
ARRAYS = [
    np.array([[True, False]]),
    np.array([[b"", "é".encode()]], dtype=object),
    *(np.array([[np.iinfo(kind).min, np.iinfo(kind).max]], dtype=kind) for kind in INTEGERS),
    *(
        np.array([[0.1, np.nan], [-0.0, np.finfo(kind).max]], dtype=kind)
        for kind in (np.float16, np.float32, np.float64)
    ),
]


def tensor(name, array):
    made = library.InferInput(name, list(array.shape), np_to_triton_dtype(array.dtype))
    made.set_data_from_numpy(array)
    return made


def assert_same(got, want):
    assert (got.dtype, got.shape) == (want.dtype, want.shape), (got, want)
    assert got.tolist() == want.tolist() if want.dtype == object else got.tobytes() == want.tobytes(), (got, want)


def refusal(call):
    try:
        call()
    except InferenceServerException as error:
        return error.message()
    raise AssertionError("It was not refused.")


def unary():
    assert client.is_server_live(headers=headers) and client.is_server_ready(headers=headers)
    assert "binary_tensor_data" in client.get_server_metadata(headers=headers, **as_json)["extensions"]
    assert client.is_model_ready("onnx", headers=headers) and client.is_model_ready("onnx", "1", headers=headers)
    assert not client.is_model_ready("absent", headers=headers)

    arrays = {np_to_triton_dtype(array.dtype): array for array in ARRAYS}
    inputs = [tensor(name, array) for name, array in arrays.items()]
    compressed = {"compression_algorithm": "gzip"}
    if transport == "http":
        compressed = {"request_compression_algorithm": "gzip", "response_compression_algorithm": "deflate"}
    for model, suffix in (("onnx", "_out"), ("echo", ""), ("plain", "")):
        for options in ({}, compressed, {"model_version": "1", "request_id": "mine"}):
            # Over HTTP the client writes this request's encoding into the headers that it is given.
            result = client.infer(model, inputs, headers=dict(headers), **options)
            for name, array in arrays.items():
                assert_same(result.as_numpy(name + suffix), array)
        reply = result.get_response(**as_json)
        assert (reply["model_name"], reply["model_version"], reply["id"]) == (model, "1", "mine"), reply

    # These cross JSON on their way to the server, which has none of them.
    for model, output in (("echo", "x"), ("plain", "predict")):
        for array in (
            np.array([b"\xff\x00"], dtype=object),
            np.array([[b"\xff\x00", b"text"]], dtype=object),
            np.zeros((0, 2), np.int32),
        ):
            assert_same(client.infer(model, [tensor("x", array)], headers=headers).as_numpy(output), array)
        short = np.array([[1.5, -3e38]], dtype=ml_dtypes.bfloat16)
        widened = client.infer(model, [tensor("x", short)], headers=headers).as_numpy(output)
        assert_same(widened, short.astype(np.float32))
    endless = np.array([np.inf, -np.inf])
    assert_same(client.infer("plain", [tensor("x", endless)], headers=headers).as_numpy("predict"), endless)
    assert "infinity" in refusal(lambda: client.infer("echo", [tensor("x", endless)], headers=headers))
    prompt = tensor("text_input", np.array([b"a b"], dtype=object))
    assert client.infer("chat", [prompt], headers=headers).as_numpy("text_output").tolist() == [b"a b"]

    result = client.infer("onnx", inputs, outputs=[library.InferRequestedOutput("INT64_out")], headers=headers)
    assert_same(result.as_numpy("INT64_out"), arrays["INT64"])
    assert result.as_numpy("FP32_out") is None
    large = np.arange(1_300_000, dtype=np.float32).reshape(-1, 2)
    mixed = [tensor("FP32", large) if given.name() == "FP32" else given for given in inputs]
    assert_same(client.infer("onnx", mixed, headers=headers).as_numpy("FP32_out"), large)

    metadata = client.get_model_metadata("onnx", headers=headers, **as_json)
    assert {given["name"]: given["datatype"] for given in metadata["inputs"]} == {name: name for name in arrays}
    config = client.get_model_config("onnx", headers=headers, **as_json)
    config = config.get("config", config)
    for side in ("input", "output"):
        described = {each["name"].removesuffix("_out"): each for each in config[side]}
        assert described["BYTES"]["data_type"] == "TYPE_STRING"
        assert all(described[name]["data_type"] == f"TYPE_{name}" for name in arrays if name != "BYTES")
        assert [int(size) for size in described["FP32"]["dims"]] == [-1, 2]
    (counted,) = client.get_inference_statistics("onnx", headers=headers, **as_json)["model_stats"]
    success = counted["inference_stats"]["success"]
    assert int(counted["inference_count"]) == int(success["count"]) >= 5 and int(success["ns"]) > 0, counted
    assert abs(int(counted["last_inference"]) / 1000 - time.time()) < 3600, counted
    assert len(client.get_inference_statistics(headers=headers, **as_json)["model_stats"]) == 4
    assert [entry["name"] for entry in index()] == ["chat", "echo", "onnx", "plain"]

    assert "absent" in refusal(lambda: client.infer("absent", inputs, headers=headers))
    assert "is missing" in refusal(lambda: client.infer("onnx", inputs[:1], headers=headers))
    stranger = {**headers, "authorization": "Bearer wrong"}
    assert "token" in refusal(lambda: client.infer("onnx", inputs, headers=stranger))


def index():
    listed = client.get_model_repository_index(headers=headers, **as_json)
    return listed["models"] if transport == "grpc" else listed


def stream(mark):
    replies = queue.Queue()
    client.start_stream(lambda result, error: replies.put(error or result), headers=headers)

    def ask(model, prompt, count):
        inputs = [tensor("text_input", np.array([prompt.encode()], dtype=object))]
        client.async_stream_infer(model, inputs, request_id=prompt, enable_empty_final_response=True)
        return [replies.get(timeout=60) for _ in range(count)]

    first, failure = ask("echo", "one fail", 2)
    assert first.as_numpy("words").item() == b"one" and isinstance(failure, InferenceServerException)
    for model, output in (("echo", "words"), ("chat", "text_output")):
        *pieces, last = ask(model, "a b c", 4)
        assert [piece.as_numpy(output).item() for piece in pieces] == [b"a", b"b", b"c"]
        finals = [each.get_response().parameters["triton_final_response"].bool_param for each in [*pieces, last]]
        assert finals == [False, False, False, True] and last.get_response().id == "a b c"
    assert ask("plain", "a b c", 1)[0].as_numpy("predict").item() == b"a b c"

    assert ask("echo", f"first hold:{mark}", 1)[0].as_numpy("words").item() == b"first"
    assert not Path(mark).exists()
    client.stop_stream(cancel_requests=True)


def repository():
    client.unload_model("plain", headers=headers)
    assert not client.is_model_ready("plain", headers=headers)
    assert {entry["name"]: entry["state"] for entry in index()}["plain"] == "UNAVAILABLE"
    for _ in range(2):
        client.load_model("plain", headers=headers)
        array = np.array([[2**53 + 1, 2]])
        assert_same(client.infer("plain", [tensor("x", array)], headers=headers).as_numpy("predict"), array)
    assert "absent" in refusal(lambda: client.load_model("absent", headers=headers))


{"unary": unary, "stream": stream, "repository": repository}[check](*arguments)
print("checked")
