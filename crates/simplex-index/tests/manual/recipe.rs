//! The recipe for a service.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::Path;

#[expect(dead_code, reason = "its arguments are not those of a test")]
#[path = "../../examples/service.rs"]
mod service;

#[test]
fn the_service_names_the_zone_of_each_point() -> Result<(), Box<dyn std::error::Error>> {
    let (root, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), tempfile::tempdir()?);
    service::build(&root.join("fixtures/recipes/tracts.geojson"), folder.path())?;
    let (listener, saved) = (TcpListener::bind("127.0.0.1:0")?, folder.path().to_owned());
    let (mut client, mut answers) = (TcpStream::connect(listener.local_addr()?)?, String::new());
    std::thread::spawn(move || service::serve(&saved, listener).is_ok());
    client.write_all(b"-73.95 40.74\n1,2\n0  0\n")?;
    client.shutdown(Shutdown::Write)?;
    client.read_to_string(&mut answers)?;
    assert_eq!(answers, "\"Tract 12\"\n{\"error\":\"expected `x y`\"}\nnull\n");
    Ok(())
}
