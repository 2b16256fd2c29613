//! The mesh-under frame header, for the C++ device.

use crate::bridge::ffi::MeshInfo;
use lln_protocols::mesh::{DataHeader, Header};

pub fn mesh_encode(info: &MeshInfo, extension: &[u8]) -> Vec<u8> {
    let data = info.data.then(|| DataHeader {
        hop_limit: info.hop_limit,
        source: info.source,
        destination: info.destination,
        ether_type: info.ether_type,
        extension: extension.to_vec(),
    });
    Header { number: info.number, data }.encode().unwrap_or_default()
}

pub fn mesh_decode(frame: &[u8], extension: &mut Vec<u8>) -> MeshInfo {
    let Ok((Header { number, data }, payload)) = Header::decode(frame) else {
        return MeshInfo::default();
    };
    let size = (frame.len() - payload.len()) as u32;
    let Some(DataHeader { hop_limit, source, destination, ether_type, extension: bytes }) = data
    else {
        return MeshInfo { size, number, ..MeshInfo::default() };
    };
    *extension = bytes;
    MeshInfo { size, number, data: true, hop_limit, source, destination, ether_type }
}
